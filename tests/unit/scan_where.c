/* Conditions on tags drop rows before the other columns are read. That must give what reading the text gives. */
#include "batches.h"

#define ROWS 2400

/* Each series walks at a level of its own, so the encoder groups the rows. A series is a host, or a host's part. */
static struct gzs_buffer make_table(uint64_t *seed, unsigned form)
{
	static const char *const odd_cells[] = {"", "NA", "ERR", "1e3", "-0.0"};
	const size_t hosts = 2 + random_below(seed, 5), parts = 1 + form % 2 * 2, series_count = hosts * parts;
	int64_t levels[18];
	struct gzs_buffer out = {0};
	for (size_t i = 0; i < series_count; i++)
		levels[i] = (int64_t)random_below(seed, 1000000);
	say(&out, "time,part,host,site,state,level,copy,few,wide,gappy,constant\n");
	for (size_t row = 0; row < ROWS; row++) {
		const size_t series = form & 2 ? random_below(seed, series_count) : row % series_count;
		const size_t host = series / parts;
		const int64_t level = levels[series] += (int64_t)random_below(seed, 5) - 2;
		say(&out, "2024-03-01T%02zu:%02zu:00%s,", row / 120, row / 2 % 60, row % 7 ? "+01:00" : "Z");
		say(&out, "p%zu,h%zu,%s,", series % parts, host, host % 2 ? "\"roof, east\"" : "cellar");
		say(&out, "%s,", !random_below(seed, 9) ? "" : row / 700 % 2 ? "idle" : "busy");
		say(&out, "%" PRId64 ".5,", level);
		if (form & 4 && !random_below(seed, 100))
			say(&out, ",");
		else
			say(&out, "%" PRId64 ".5,", level + (int64_t)!random_below(seed, 30));
		say(&out, "%.17g,%" PRId64 ",", (double)(series + random_below(seed, 2)) / 7, level * 1000000007);
		/* One host never has a value here. */
		if (host == 1 || (form & 4 && !random_below(seed, 20)))
			say(&out, "%s", odd_cells[random_below(seed, row > 1500 ? GZS_COUNT_OF(odd_cells) : 2)]);
		else
			say(&out, "%" PRId64 ".25", level / 3);
		say(&out, form & 4 && row > 50 && !random_below(seed, 400) ? "\n" : ",7\n");
	}
	return out;
}

int main(void)
{
	static const char *const conditions[][3] = {{"host=h0"},
						    {"host=h1"},
						    {"host=h1", "part=p0"},
						    {"host!=h0"},
						    {"site~roof*"},
						    {"state=idle", "host=h0"},
						    {"host=h0", "site~roof*"},
						    {"host=h0", "few>0.1"}};
	uint64_t seed = 3;
	uint64_t direct = 0;
	size_t cell_bytes = 0;
	for (unsigned form = 0; form < 8; form++) {
		struct gzs_buffer raw = make_table(&seed, form);
		struct gzs_buffer stream = encode_table(&raw, "auto", form == 3 ? 1 : GZS_LEVEL_DEFAULT, 70000);
		for (size_t i = 0; i < GZS_COUNT_OF(conditions); i++) {
			struct gzs_scan_options options = {.threads = 1 + form % 2};
			struct scanned stored = scan_cells_where(options, &stream, conditions[i]);
			options.reading.input = GZS_ROWS_RAW;
			struct scanned plain = scan_cells_where(options, &raw, conditions[i]);
			CHECK(stored.status == GZS_OK && plain.status == GZS_OK &&
			      same_cells(&plain.cells, &stored.cells));
			direct += stored.report.blocks_direct;
			cell_bytes += stored.cells.size;
			gzs_buffer_free(&stored.cells);
			gzs_buffer_free(&plain.cells);
		}
		gzs_buffer_free(&raw);
		gzs_buffer_free(&stream);
	}
	CHECK(direct > 100 && cell_bytes > 1000000);
	return 0;
}
