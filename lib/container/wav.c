/* WAV files of integer or float samples: RIFF, its big-endian form RIFX, and RF64 for more than 4 GiB. */
#include "container/container.h"

#include <stdio.h>

enum { PCM = 1, IEEE_FLOAT = 3, EXTENSIBLE = 0xfffe };
enum { FILE_HEAD_BYTES = 12, CHUNK_HEAD_BYTES = 8, FORMAT_BYTES = 16, EXTENSIBLE_BYTES = 40 };

struct wav {
	bool big_endian;
	uint64_t file_bytes;
	uint64_t long_data_bytes; /* from a ds64 chunk, or 0 */
};

static uint64_t number_at(const struct wav *wav, const uint8_t *at, enum gzs_type type)
{
	return gzs_field_load((struct gzs_field){.type = type, .big_endian = wav->big_endian}, at);
}

/* Samples that do not fill their bytes, such as those of 12 or 20 bits, lie at the top of them. */
static bool read_format(const struct wav *wav, const uint8_t *chunk, uint64_t bytes, struct gzs_container *container)
{
	if (bytes < FORMAT_BYTES || container->layout.field_count)
		return false;
	uint64_t coding = number_at(wav, chunk, GZS_U16);
	size_t channels = (size_t)number_at(wav, chunk + 2, GZS_U16),
	       row_bytes = (size_t)number_at(wav, chunk + 12, GZS_U16);
	if (coding == EXTENSIBLE && bytes >= EXTENSIBLE_BYTES) {
		container->speakers = (uint32_t)number_at(wav, chunk + 20, GZS_U32);
		coding = number_at(wav, chunk + 24, GZS_U32);
	}
	size_t width = channels && row_bytes % channels == 0 ? row_bytes / channels : 0;
	struct gzs_field field = {.big_endian = wav->big_endian, .packed = width == 3};
	if (coding == IEEE_FLOAT && (width == 4 || width == 8))
		field.type = width == 4 ? GZS_F32 : GZS_F64;
	else if (coding == PCM && width >= 1 && width <= 4)
		field.type = width == 1 ? GZS_U8 : width == 2 ? GZS_I16 : GZS_I32;
	else
		return false;
	container->pace.rows = number_at(wav, chunk + 4, GZS_U32);
	container->pace.nanos = container->pace.rows ? 1000000000 : 0;
	return gzs_layout_add_field(&container->layout, field, channels);
}

/* A program that writes to a pipe, or that is cut off, leaves the sizes as 0 or as about the largest that fit. */
static void set_sizes(const struct wav *wav, uint64_t data_bytes, struct gzs_container *container)
{
	bool is_long = data_bytes == UINT32_MAX && wav->long_data_bytes;
	data_bytes = is_long ? wav->long_data_bytes : data_bytes;
	uint64_t end = container->header_bytes + data_bytes;
	bool is_unset = data_bytes == 0 && (wav->file_bytes <= end || wav->file_bytes > UINT32_MAX);
	bool is_largest = !is_long && (data_bytes | 0x80010000) >= 0xfffff000 && wav->file_bytes <= end + 1;
	container->data_bytes = is_unset || is_largest ? GZS_CONTAINER_TO_THE_END : data_bytes;
	container->trailer_bytes = is_unset || is_largest || wav->file_bytes < end ? 0 : wav->file_bytes - end;
}

static bool begins_wav(const uint8_t *data)
{
	return memcmp(data + 8, "WAVE", 4) == 0 &&
	       (memcmp(data, "RIFF", 4) == 0 || memcmp(data, "RIFX", 4) == 0 || memcmp(data, "RF64", 4) == 0);
}

static bool read_wav(const uint8_t *data, size_t bytes, struct gzs_container *container)
{
	struct wav wav = {.big_endian = memcmp(data, "RIFX", 4) == 0};
	wav.file_bytes = CHUNK_HEAD_BYTES + number_at(&wav, data + 4, GZS_U32);
	for (uint64_t at = FILE_HEAD_BYTES; at + CHUNK_HEAD_BYTES <= bytes;) {
		const uint8_t *name = data + at, *chunk = name + CHUNK_HEAD_BYTES;
		uint64_t size = number_at(&wav, name + 4, GZS_U32);
		at += CHUNK_HEAD_BYTES;
		if (memcmp(name, "data", 4) == 0) {
			container->header_bytes = (size_t)at;
			set_sizes(&wav, size, container);
			return container->layout.field_count > 0;
		}
		if (size > bytes - at)
			break;
		if (memcmp(name, "fmt ", 4) == 0 && !read_format(&wav, chunk, size, container))
			return false;
		if (memcmp(name, "ds64", 4) == 0 && size >= 16) {
			wav.file_bytes = CHUNK_HEAD_BYTES + (gzs_load_le64(chunk) & gzs_low_mask(62));
			wav.long_data_bytes = gzs_load_le64(chunk + 8) & gzs_low_mask(62);
		}
		at += size + size % 2;
	}
	container->header_bytes = bytes + 1;
	return false;
}

/* Channels take the places that the header lists, in this order. Without a list, only one or two have places. */
static void name_channel(const struct gzs_container *container, const uint8_t *header, size_t channel,
			 char name[GZS_CHANNEL_NAME_BYTES])
{
	static const char *const places[] = {"left",        "right",      "centre",         "lfe",
					     "back_left",   "back_right", "left_of_centre", "right_of_centre",
					     "back_centre", "side_left",  "side_right"};
	(void)header;
	size_t channels = container->layout.field_count;
	uint32_t speakers = container->speakers || channels != 2 ? container->speakers : 3;
	for (size_t i = 0; i < channel && speakers; i++)
		speakers &= speakers - 1;
	size_t place = speakers ? (size_t)__builtin_ctz(speakers) : SIZE_MAX;
	if (channels == 1 || place < GZS_COUNT_OF(places))
		snprintf(name, GZS_CHANNEL_NAME_BYTES, "%s", channels == 1 ? "mono" : places[place]);
	else
		snprintf(name, GZS_CHANNEL_NAME_BYTES, "channel%zu", channel + 1);
}

const struct gzs_container_format gzs_container_wav = {"WAV", begins_wav, read_wav, name_channel};
