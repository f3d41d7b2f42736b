/* The list of blocks and the map of their codecs. */
#include "inspect/report.h"

#include <inttypes.h>

static char letter_of(size_t codec)
{
	static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789*";
	return letters[GZS_MIN(codec, sizeof letters - 2)];
}

static void print_bound(struct gzs_report *report, const struct gzs_block_head *head, int64_t time)
{
	unsigned range = head->flags & GZS_TIME_MASK;
	if (range == GZS_TIME_NONE)
		gzs_print_string(&report->out, report->medium, NULL);
	else
		gzs_print_time(&report->out, report->medium, range == GZS_TIME_NUMBER ? GZS_AS_NUMBER : GZS_AS_DATE,
			       (struct gzs_instant){time, 0});
}

static void print_block_line(struct gzs_report *report, const struct gzs_reader *reader, size_t stored_bytes)
{
	const struct gzs_block_head *head = &reader->frame.block;
	struct gzs_buffer *out = &report->out;
	if (report->storage.blocks == 1)
		gzs_print(out, "%7s %6s %12s %9s %9s %9s  %s\n", "block", "stream", "offset", "raw", "stored", "rows",
			  "layout and times");
	gzs_print(out, "%7" PRIu64 " %6" PRIu64 " %12" PRIu64 " %9zu %9zu %9zu  ", reader->blocks, reader->streams,
		  reader->offset, head->raw_bytes, stored_bytes, head->rows);
	gzs_layout_print(&report->storage.block_layout, out);
	if (head->flags & GZS_TIME_MASK) {
		gzs_print(out, "  ");
		print_bound(report, head, head->time_min);
		gzs_print(out, " to ");
		print_bound(report, head, head->time_max);
	}
	gzs_print(out, (head->flags & GZS_TIME_MASK) == GZS_TIME_GUESSED ? " (a guess)\n" : "\n");
}

static void print_block_object(struct gzs_report *report, const struct gzs_reader *reader, size_t stored_bytes)
{
	const struct gzs_storage *storage = &report->storage;
	const struct gzs_block_head *head = &reader->frame.block;
	struct gzs_buffer *out = &report->out;
	gzs_print(out,
		  "%s{\"stream\":%" PRIu64 ",\"offset\":%" PRIu64
		  ",\"raw_bytes\":%zu,\"stored_bytes\":%zu,\"rows\":%zu,\"layout\":\"",
		  storage->blocks > 1 ? "," : "", reader->streams, reader->offset, head->raw_bytes, stored_bytes,
		  head->rows);
	gzs_layout_print(&storage->block_layout, out);
	gzs_print(out, "\",\"min_time\":");
	print_bound(report, head, head->time_min);
	gzs_print(out, ",\"max_time\":");
	print_bound(report, head, head->time_max);
	gzs_print(out, ",\"time_is_guess\":%s,\"columns\":[",
		  (head->flags & GZS_TIME_MASK) == GZS_TIME_GUESSED ? "true" : "false");
	for (size_t i = 0; i < storage->block_columns; i++) {
		struct gzs_part part = storage->columns[i].part;
		gzs_print(out, "%s{\"stored_bytes\":%zu,\"codec\":", i ? "," : "", part.stored_bytes);
		gzs_print_string(out, GZS_FOR_JSON, storage->codecs[part.codec].name);
		gzs_print(out, "}");
	}
	gzs_print(out, "]}");
}

void gzs_report_block(struct gzs_report *report, const struct gzs_reader *reader)
{
	size_t stored_bytes = reader->frame.head_bytes + reader->frame.payload_bytes;
	if (report->medium == GZS_FOR_JSON)
		print_block_object(report, reader, stored_bytes);
	else
		print_block_line(report, reader, stored_bytes);
}

static void print_map_line(struct gzs_report *report, size_t line)
{
	const char *letters = report->lines[line].letters;
	struct gzs_buffer *out = &report->out;
	if (line == 0)
		gzs_print(out, "  -\twhole block");
	else
		gzs_print(out, "  %zu\t", line);
	if (line > 0)
		gzs_print_string(out, GZS_FOR_TERMINAL, gzs_content_name_at(&report->content, line - 1));
	gzs_print(out, "\t");
	for (size_t i = 0; i < report->page_blocks; i++)
		gzs_print(out, "%s%c", i && i % 10 == 0 ? " " : "", letters[i] ? letters[i] : '.');
	gzs_print(out, "\n");
}

/* `last` is the number of the page's last block. */
static void print_page(struct gzs_report *report, uint64_t last)
{
	static const struct gzs_map_line empty;
	size_t start = report->out.size;
	gzs_print(&report->out, "  #\tname\tblocks %" PRIu64 " to %" PRIu64 "\n", last - report->page_blocks + 1, last);
	for (size_t i = 0; i < report->line_count; i++) {
		if (memcmp(&report->lines[i], &empty, sizeof empty) != 0)
			print_map_line(report, i);
		report->lines[i] = empty;
	}
	gzs_print_align(&report->out, start, "lll");
	gzs_print(&report->out, "\n");
	report->page_blocks = 0;
}

enum gzs_status gzs_report_map_block(struct gzs_report *report)
{
	const struct gzs_storage *storage = &report->storage;
	if (report->medium == GZS_FOR_JSON) {
		gzs_print(&report->out, storage->blocks > 1 ? ",[" : "[");
		for (size_t i = 0; i < storage->block_columns; i++)
			gzs_print(&report->out, i ? ",%d" : "%d", storage->columns[i].part.codec);
		if (storage->block_columns == 0)
			gzs_print(&report->out, "%d", storage->whole.codec);
		gzs_print(&report->out, "]");
		return GZS_OK;
	}
	if (report->page_blocks == GZS_MAP_BLOCKS)
		print_page(report, storage->blocks - 1);
	GZS_TRY(gzs_array_extend((void *)&report->lines, &report->line_count, storage->block_columns + 1,
				 sizeof *report->lines));
	for (size_t i = 0; i < storage->block_columns; i++)
		report->lines[i + 1].letters[report->page_blocks] = letter_of(storage->columns[i].part.codec);
	if (storage->block_columns == 0)
		report->lines[0].letters[report->page_blocks] = letter_of(storage->whole.codec);
	report->page_blocks++;
	return GZS_OK;
}

static void print_total(struct gzs_report *report, size_t codec)
{
	const struct gzs_codec_use *use = &report->storage.codecs[codec];
	struct gzs_buffer *out = &report->out;
	if (report->medium == GZS_FOR_JSON) {
		gzs_print(out, "%s{\"codec\":", codec ? "," : "");
		gzs_print_string(out, GZS_FOR_JSON, use->name);
		gzs_print(out, ",\"uses\":%" PRIu64 ",\"values\":%" PRIu64 ",\"stored_bytes\":%" PRIu64 "}", use->parts,
			  use->values, use->stored_bytes);
		return;
	}
	gzs_print(out, "  %c\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t", letter_of(codec), use->parts, use->values,
		  use->stored_bytes);
	gzs_print_ratio(out, GZS_FOR_TERMINAL, 8 * (double)use->stored_bytes, (double)use->values);
	gzs_print(out, "\t");
	gzs_print_string(out, GZS_FOR_TERMINAL, use->name);
	gzs_print(out, "\n");
}

void gzs_report_map_end(struct gzs_report *report)
{
	bool json = report->medium == GZS_FOR_JSON;
	if (report->page_blocks)
		print_page(report, report->storage.blocks);
	size_t start = report->out.size;
	gzs_print(&report->out, json ? ",\"codec_totals\":[" : "\tuses\tvalues\tbytes\tbits\tcodec\n");
	for (size_t i = 0; i < report->storage.codec_count; i++)
		print_total(report, i);
	if (json)
		gzs_print(&report->out, "]");
	else
		gzs_print_align(&report->out, start, "lrrrrl");
}
