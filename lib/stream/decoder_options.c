/* The decoder's options, and what can be asked without decoding. */
#include "stream/decoder.h"

#include "stream/metadata.h"

enum gzs_status gzs_decoder_set_threads(struct gzs_decoder *decoder, unsigned threads)
{
	if (!decoder || decoder->run.open || threads > GZS_THREADS_MAX)
		return GZS_BAD_ARGUMENT;
	decoder->threads = threads;
	return GZS_OK;
}

enum gzs_status gzs_decoder_set_recover(struct gzs_decoder *decoder, int recover)
{
	if (!decoder || decoder->run.open)
		return GZS_BAD_ARGUMENT;
	decoder->recover = recover != 0;
	return GZS_OK;
}

enum gzs_status gzs_decoder_set_memory_limit(struct gzs_decoder *decoder, size_t bytes)
{
	if (!decoder || decoder->run.open)
		return GZS_BAD_ARGUMENT;
	decoder->reader.memory_limit = bytes;
	return GZS_OK;
}

void gzs_decoder_set_report(struct gzs_decoder *decoder, gzs_fault_fn *report, void *context)
{
	if (!decoder)
		return;
	decoder->report = report;
	decoder->report_context = context;
}

void gzs_decoder_set_warning(struct gzs_decoder *decoder, gzs_fault_fn *warn)
{
	decoder->warn = warn;
}

const struct gzs_fault *gzs_decoder_fault(const struct gzs_decoder *decoder)
{
	static const struct gzs_fault no_decoder = {.status = GZS_BAD_ARGUMENT, .message = "no decoder"};
	return decoder ? &decoder->fault.detail : &no_decoder;
}

int gzs_decoder_metadata(const struct gzs_decoder *decoder, size_t index, const char **key, const char **value)
{
	if (!decoder || !key || !value)
		return 0;
	for (size_t at = 0; gzs_metadata_next(&decoder->reader.metadata, &at, key, value); index--)
		if (index == 0)
			return 1;
	return 0;
}

enum gzs_status gzs_decoded_bytes(const void *in, size_t in_bytes, uint64_t *out_bytes)
{
	if (!out_bytes || (!in && in_bytes))
		return GZS_BAD_ARGUMENT;
	struct gzs_reader reader;
	enum gzs_status result = GZS_OK;
	gzs_reader_init_memory(&reader, in, in_bytes);
	*out_bytes = 0;
	for (bool more = true; more;) {
		enum gzs_status status = gzs_reader_next(&reader);
		if (status == GZS_OK)
			*out_bytes += reader.frame.block.raw_bytes;
		else
			result = status;
		more = status == GZS_OK ? reader.frame.kind != GZS_FRAME_NONE : reader.resumable;
	}
	gzs_reader_free(&reader);
	return result;
}
