/*
 * A scan reads a .res.csv by its header, but takes one with a damaged header for a plain table. This says what is
 * wrong.
 */
#include "container/res_csv.h"
#include "convert/res_csv.h"
#include "convert/scanned.h"

#include <inttypes.h>

#define FIRST_LOOK_BYTES 65536

/* Sets `text` to the start of the input in UTF-8: to `bytes` of it or more, unless that is all. */
static enum gzs_status peek_text(struct gzs_convert *convert, size_t bytes, struct gzs_span *text)
{
	*text = gzs_input_peek(&convert->in, bytes);
	enum gzs_encoding encoding = gzs_encoding_detect(text->at, GZS_MIN(text->bytes, GZS_RES_CSV_SIGN_BYTES));
	if (encoding == GZS_ENCODING_BYTES)
		return GZS_OK;
	gzs_buffer_clear(&convert->text);
	uint8_t *room = gzs_buffer_reserve(&convert->text, text->bytes / 2 * 3 + 1);
	if (!room)
		return GZS_NO_MEMORY;
	*text = (struct gzs_span){room, gzs_utf16_to_utf8(encoding, text->at, text->bytes / 2, room)};
	return GZS_OK;
}

static enum gzs_status check_header(struct gzs_convert *convert)
{
	for (size_t bytes = FIRST_LOOK_BYTES;; bytes *= 2) {
		struct gzs_arena arena = {0};
		struct gzs_res_csv header;
		struct gzs_span text;
		GZS_TRY(peek_text(convert, bytes, &text));
		bool whole = convert->in.source.ended;
		enum gzs_status status = gzs_res_csv_read(&arena, text, whole, &header);
		gzs_arena_free(&arena);
		if (status == GZS_CORRUPT)
			return gzs_convert_fail(convert, status, "line %" PRIu32 " is not %s", header.line,
						header.expected);
		if (status != GZS_TRUNCATED && gzs_res_csv_begins(text))
			return status;
		if (status != GZS_TRUNCATED || whole || bytes >= GZS_RES_CSV_MAX_BYTES)
			return gzs_convert_fail(convert, GZS_TRUNCATED,
						"no EOM, EOC and EOH lines: cut off, or not a Source results file");
	}
}

enum gzs_status gzs_results_read(struct gzs_convert *convert)
{
	GZS_TRY(check_header(convert));
	return gzs_scanned_read(convert, &(struct gzs_rows_options){GZS_ROWS_RAW,
								    {.kind = GZS_LAYOUT_TEXT},
								    .meaning = convert->options.meaning});
}
