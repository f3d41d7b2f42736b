/* Checksums that a decoder can work out again. They are noise to a coder: a quarter of a coded NMEA log. */
#include "block/lines/format.h"

void gzs_lines_print_xor(struct gzs_span record, uint8_t text[GZS_LINES_XOR_BYTES])
{
	uint64_t sum = 0;
	size_t at = 1;
	for (; at + 9 <= record.bytes; at += 8)
		sum ^= gzs_load_le64(record.at + at);
	if (record.bytes > 8 && at + 1 < record.bytes)
		sum ^= gzs_load_le64(record.at + record.bytes - 9) >> 8 * (at + 9 - record.bytes);
	for (; record.bytes <= 8 && at + 1 < record.bytes; at++)
		sum ^= record.at[at];
	sum ^= sum >> 32;
	sum ^= sum >> 16;
	sum ^= sum >> 8;
	text[0] = (uint8_t) "0123456789ABCDEF"[sum >> 4 & 15];
	text[1] = (uint8_t) "0123456789ABCDEF"[sum & 15];
}

void gzs_lines_print_sum(struct gzs_span since, uint8_t text[GZS_LINES_SUM_BYTES])
{
	const size_t end = since.bytes - GZS_MIN(since.bytes, 3);
	size_t at = 0;
	while (at < end && (since.at[at] != '8' || since.at[at + 1] != '='))
		at++;
	uint8_t sum = 0;
	for (; at < end; at++)
		sum = (uint8_t)(sum + since.at[at]);
	text[0] = (uint8_t)('0' + sum / 100);
	text[1] = (uint8_t)('0' + sum / 10 % 10);
	text[2] = (uint8_t)('0' + sum % 10);
}
