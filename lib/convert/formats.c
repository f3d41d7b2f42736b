/* Finding a format by its name or by a file's. */
#include "convert/model.h"

#include <strings.h>

/* res.csv comes before csv, whose suffix it ends in. */
static const struct gzs_format *const formats[] = {
	// clang-format off
	&gzs_format_gzs,
	&gzs_format_res_csv,
	&gzs_format_csv,
	&gzs_format_npy,
	&gzs_format_records,
	&gzs_format_pixie,
	&gzs_format_go_tsz,
	&gzs_format_tsz_rs,
	&gzs_format_beringei,
	&gzs_format_gibbon,
	&gzs_format_py_values,
	&gzs_format_py_times,
	&gzs_format_py_pairs,
	&gzs_format_prom_chunk,
	&gzs_format_prom_segment,
	&gzs_format_openmetrics,
	&gzs_format_netdata,
	&gzs_format_pixie_old,
	&gzs_format_prom_block,
	&gzs_format_arrow,
	&gzs_format_jsonl,
	&gzs_format_influx,
	&gzs_format_prom,
	// clang-format on
};

const struct gzs_format *gzs_format_at(size_t index)
{
	return index < GZS_COUNT_OF(formats) ? formats[index] : NULL;
}

const struct gzs_format *gzs_format_find(const char *name, struct gzs_layout *layout)
{
	for (size_t i = 0; i < GZS_COUNT_OF(formats); i++)
		if (formats[i] != &gzs_format_records && !strcmp(name, formats[i]->name))
			return formats[i];
	return !gzs_layout_parse(name, layout) && layout->kind == GZS_LAYOUT_RECORDS ? &gzs_format_records : NULL;
}

static bool has_suffix(const char *path, const char *suffixes)
{
	size_t path_bytes = strlen(path);
	for (size_t bytes; *suffixes; suffixes += bytes + (suffixes[bytes] != 0)) {
		bytes = strcspn(suffixes, " ");
		if (bytes <= path_bytes && !strncasecmp(path + path_bytes - bytes, suffixes, bytes))
			return true;
	}
	return false;
}

const struct gzs_format *gzs_format_of_path(const char *path, struct gzs_layout *layout)
{
	for (size_t i = 0; i < GZS_COUNT_OF(formats); i++)
		if (has_suffix(path, formats[i]->suffixes))
			return formats[i];
	const char *dot = strrchr(path, '.');
	return dot ? gzs_format_find(dot + 1, layout) : NULL;
}

bool gzs_format_can_read(const struct gzs_format *format)
{
	return format->read != NULL;
}

bool gzs_format_can_write(const struct gzs_format *format)
{
	return format->write || format->row;
}

const char *gzs_format_suffixes(const struct gzs_format *format)
{
	return format->suffixes;
}

bool gzs_format_is_folder(const struct gzs_format *format)
{
	return format->is_folder;
}

const char *gzs_format_name(const struct gzs_format *format)
{
	return format->name;
}

const char *gzs_format_summary(const struct gzs_format *format)
{
	return format->summary;
}

bool gzs_format_has_index(const struct gzs_format *format)
{
	return format->has_index;
}

bool gzs_format_is_text(const struct gzs_format *format)
{
	return format->text;
}
