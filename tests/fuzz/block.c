/* Any bytes as a bare block: portable and vector code must agree, and a success must write every byte. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes};
	struct gzs_frame frame;
	uint8_t *payload = read_bare_block(&in, &frame);
	if (!payload)
		return 0;

	size_t raw_bytes = frame.block.raw_bytes;
	uint8_t *raw[2];
	bool good[2];
	for (int vector = 0; vector < 2; vector++) {
		raw[vector] = memset(must_allocate(raw_bytes), vector, raw_bytes);
		good[vector] = gzs_block_decode(shared_work(vector), &frame.block, payload, frame.payload_bytes,
						raw[vector]) == GZS_OK;
	}
	CHECK(good[0] == good[1] && (!good[0] || memcmp(raw[0], raw[1], raw_bytes) == 0));
	free(raw[0]);
	free(raw[1]);
	free(payload);
	return 0;
}
