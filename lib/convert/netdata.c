/* Netdata's pages, one after another. A u32 is a stored word, and any other number goes through a storage number. */
#include "convert/points.h"
#include "convert/value.h"
#include "series/page.h"
#include "text/double.h"

#include <inttypes.h>

/* A buffer for each word, and one more: no valid page comes near it. */
#define PAGE_MAX_BYTES ((GZS_PAGE_MAX_WORDS + 1) * GZS_PAGE_BUFFER_BYTES)

static bool target_takes_words(const struct gzs_convert_options *options)
{
	if (!options->target->has_layout)
		return options->target == &gzs_format_netdata;
	return gzs_layout_field(&options->layout, options->layout.field_count - 1).type == GZS_U32;
}

static enum gzs_status read_pages(struct gzs_convert *convert)
{
	struct gzs_series_head head = {.type = target_takes_words(&convert->options) ? GZS_U32 : GZS_F64};
	uint64_t flagged = 0;
	if (!gzs_input_peek(&convert->in, 1).bytes)
		return gzs_convert_fail(convert, GZS_TRUNCATED, "empty, but a page has at least one buffer");
	GZS_TRY(gzs_points_begin(convert, &head));
	for (struct gzs_span rest; (rest = gzs_input_peek(&convert->in, PAGE_MAX_BYTES)).bytes;) {
		uint32_t words[GZS_PAGE_MAX_WORDS];
		size_t count;
		size_t bytes;
		enum gzs_status status = gzs_page_read(rest.at, rest.bytes, words, &count, &bytes);
		gzs_input_skip(&convert->in, bytes);
		if (status != GZS_OK)
			return gzs_convert_fail(convert, status, "the buffer at byte %" PRIu64 " is %s",
						convert->in.source.offset,
						status == GZS_TRUNCATED ? "cut off" : "damaged, or not Netdata's");
		for (size_t i = 0; i < count; i++) {
			uint64_t bits = head.type == GZS_U32 ? words[i] : gzs_f64_bits(gzs_netdata_unpack(words[i]));
			flagged +=
				words[i] != GZS_NETDATA_EMPTY && (words[i] & GZS_NETDATA_FLAGS) != GZS_NETDATA_ORDINARY;
			GZS_TRY(gzs_points_add(convert, 0, bits));
		}
	}
	if (flagged && head.type != GZS_U32)
		gzs_convert_tell(convert, true,
				 "%" PRIu64 " points are flagged as resets or anomalies, which only -t u32 keeps",
				 flagged);
	return GZS_OK;
}

static enum gzs_status pack(struct gzs_convert *convert, enum gzs_type type, uint64_t bits, uint32_t *word)
{
	GZS_TRY(gzs_word_cast(convert, type, GZS_F64, &bits));
	*word = gzs_netdata_pack(gzs_f64_from_bits(bits));
	uint64_t back = gzs_f64_bits(gzs_netdata_unpack(*word));
	if (back == bits || gzs_is_plain_nan(bits))
		return GZS_OK;
	char before[GZS_NUMBER_TEXT_BYTES];
	char after[GZS_NUMBER_TEXT_BYTES];
	gzs_format_word(before, GZS_F64, bits);
	gzs_format_word(after, GZS_F64, back);
	return gzs_convert_loss(convert, "%s would be rounded to the Netdata number %s", before, after);
}

static enum gzs_status end_page(struct gzs_convert *convert)
{
	gzs_buffer_put(&convert->out, convert->kept.data, convert->kept.size);
	gzs_buffer_clear(&convert->kept);
	*(struct gzs_page *)convert->state = (struct gzs_page){0};
	return GZS_OK;
}

static enum gzs_status write_word(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	struct gzs_page *page = convert->state;
	enum gzs_type type;
	uint64_t bits;
	GZS_TRY(gzs_value_word(convert, batch->arrays, row, &type, &bits));
	uint32_t word = (uint32_t)bits;
	if (type != GZS_U32)
		GZS_TRY(pack(convert, type, bits, &word));
	/* The page borrows memory that the conversion frees. */
	page->buffers = convert->kept;
	enum gzs_status status = gzs_page_append(page, word);
	convert->kept = page->buffers;
	return page->count == GZS_PAGE_MAX_WORDS ? end_page(convert) : status;
}

/* A page without words is one buffer of zeros. */
static enum gzs_status end_pages(struct gzs_convert *convert)
{
	static const uint8_t empty[GZS_PAGE_BUFFER_BYTES];
	if (!convert->written && !convert->out.size && !convert->kept.size)
		gzs_buffer_put(&convert->out, empty, sizeof empty);
	return end_page(convert);
}

const struct gzs_format gzs_format_netdata = {"netdata",
					      ".page",
					      "Netdata's pages of 32-bit words, without times",
					      .times = GZS_FORMAT_UNTIMED,
					      .state_bytes = sizeof(struct gzs_page),
					      .read = read_pages,
					      .row = write_word,
					      .end = end_pages};
