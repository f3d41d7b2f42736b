/* The encoder's options. */
#include "stream/encoder.h"

#include "stream/metadata.h"

enum gzs_status gzs_encoder_fail(struct gzs_encoder *encoder, enum gzs_status status, const char *message)
{
	encoder->message = message ? message : gzs_status_text(status);
	return status;
}

const char *gzs_encoder_message(const struct gzs_encoder *encoder)
{
	return encoder ? encoder->message : "no encoder";
}

/* `complaint` is NULL for a good value. */
static enum gzs_status allow(struct gzs_encoder *encoder, const char *complaint)
{
	if (!encoder)
		return GZS_BAD_ARGUMENT;
	if (encoder->open)
		complaint = "options cannot change within a stream";
	return complaint ? gzs_encoder_fail(encoder, GZS_BAD_ARGUMENT, complaint) : GZS_OK;
}

enum gzs_status gzs_encoder_set_level(struct gzs_encoder *encoder, int level)
{
	GZS_TRY(allow(encoder, level >= GZS_LEVEL_MIN && level <= GZS_LEVEL_MAX ? NULL : "the level is from 1 to 9"));
	encoder->options.level = level;
	return GZS_OK;
}

enum gzs_status gzs_encoder_set_layout(struct gzs_encoder *encoder, const char *layout)
{
	struct gzs_layout parsed = {.kind = GZS_LAYOUT_AUTO};
	GZS_TRY(allow(encoder, layout ? gzs_layout_parse(layout, &parsed) : NULL));
	encoder->options.layout = parsed;
	return GZS_OK;
}

enum gzs_status gzs_encoder_set_codec(struct gzs_encoder *encoder, enum gzs_codec codec)
{
	GZS_TRY(allow(encoder, gzs_codec_name(codec) ? NULL : "unknown codec"));
	encoder->options.codec = codec;
	return GZS_OK;
}

enum gzs_status gzs_encoder_set_threads(struct gzs_encoder *encoder, unsigned threads)
{
	GZS_TRY(allow(encoder, threads <= GZS_THREADS_MAX ? NULL : "there are at most 256 threads"));
	encoder->threads = threads;
	return GZS_OK;
}

enum gzs_status gzs_encoder_set_block_bytes(struct gzs_encoder *encoder, size_t bytes)
{
	GZS_TRY(allow(encoder, bytes <= GZS_BLOCK_MAX_BYTES ? NULL : "a block holds at most 64 MiB"));
	encoder->options.block_bytes = bytes;
	return GZS_OK;
}

enum gzs_status gzs_encoder_set_window(struct gzs_encoder *encoder, uint64_t nanoseconds)
{
	GZS_TRY(allow(encoder, nanoseconds <= INT64_MAX ? NULL : "a window is at most 292 years"));
	encoder->options.window_nanos = nanoseconds;
	return GZS_OK;
}

enum gzs_status gzs_encoder_set_compatible(struct gzs_encoder *encoder, const char *release)
{
	bool is_first = release && (strcmp(release, "1.0") == 0 || strcmp(release, "1.0.0") == 0);
	bool is_this = !release || strcmp(release, "1.1") == 0 || strcmp(release, "1.1.0") == 0;
	GZS_TRY(allow(encoder, is_first || is_this ? NULL : "the release to be compatible with is 1.0 or 1.1"));
	encoder->options.compatible = is_first;
	return GZS_OK;
}

enum gzs_status gzs_encoder_set_hint(struct gzs_encoder *encoder, const char *name, const char *value)
{
	GZS_TRY(allow(encoder, NULL));
	struct gzs_meaning meaning = encoder->options.meaning;
	GZS_TRY(allow(encoder,
		      name && value ? gzs_meaning_set(&meaning, name, value) : "a hint needs a name and a value"));
	GZS_TRY(gzs_encoder_set_metadata(encoder, name, gzs_meaning_stored(&meaning, name, value)));
	encoder->options.meaning = meaning;
	return GZS_OK;
}

enum gzs_status gzs_encoder_set_metadata(struct gzs_encoder *encoder, const char *key, const char *value)
{
	GZS_TRY(allow(encoder, key && *key ? NULL : "a metadata key cannot be empty"));
	enum gzs_status status = gzs_metadata_set(&encoder->metadata, key, value);
	if (status == GZS_OK)
		return GZS_OK;
	return gzs_encoder_fail(encoder, status, status == GZS_OVER_LIMIT ? "metadata is at most 64 KiB in all" : NULL);
}
