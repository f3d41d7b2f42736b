/*
 * Converts series between formats. Every reader gives tables, each a schema and batches, and every writer takes them:
 *
 *	reader -> join -> (pivot) -> fit -> writer
 *
 * The reader is a scan (scanned.h), or decodes a foreign format point by point (points.h). The join makes one table of
 * those with the same names. The pivot, where it is needed, splits tables into series or sets series side by side. The
 * fit makes, drops or rescales times for the target.
 *
 * GZS_BAD_ARGUMENT means that an option is wrong or missing, and GZS_OVER_LIMIT that the target cannot hold a point.
 */
#ifndef GZS_CONVERT_CONVERT_H
#define GZS_CONVERT_CONVERT_H

#include "scan/rows.h"

struct gzs_format;

/* The formats in turn, then NULL. The one named "LAYOUT" stands for all binary records. */
const struct gzs_format *gzs_format_at(size_t index);
/* By name. Any layout of records is a name too, and is stored in `layout`. NULL if there is none. */
const struct gzs_format *gzs_format_find(const char *name, struct gzs_layout *layout);
/* By the end of a file's name. */
const struct gzs_format *gzs_format_of_path(const char *path, struct gzs_layout *layout);
const char *gzs_format_name(const struct gzs_format *format);
const char *gzs_format_summary(const struct gzs_format *format);
bool gzs_format_can_read(const struct gzs_format *format);
bool gzs_format_can_write(const struct gzs_format *format);
/* Whether it is two files, an index and the data. Its suffixes are then those two, as ".pxt .pxb". */
bool gzs_format_has_index(const struct gzs_format *format);
const char *gzs_format_suffixes(const struct gzs_format *format);
bool gzs_format_is_folder(const struct gzs_format *format);
bool gzs_format_is_text(const struct gzs_format *format);

enum gzs_pixie_codec { GZS_CODEC_AS_READ, GZS_CODEC_15, GZS_CODEC_16, GZS_CODEC_SMALLER };
enum gzs_writer_style { GZS_WRITER_USUAL, GZS_WRITER_RUST, GZS_WRITER_JAVA, GZS_WRITER_V2, GZS_WRITER_V3 };
enum gzs_table_shape { GZS_SHAPE_AUTO, GZS_SHAPE_WIDE, GZS_SHAPE_LONG };
enum gzs_time_style { GZS_TIMES_AS_READ, GZS_TIMES_ISO, GZS_TIMES_EPOCH };

struct gzs_setting {
	bool given;
	int64_t value;
};

/* What a format does not store: the keys of gz-conv -p. Zeroed, none is given. Strings are borrowed. */
struct gzs_parameters {
	struct gzs_setting count, bits, start, step;
	bool start_is_date;
	unsigned width; /* in bits, or 0 */
	enum gzs_time_unit unit;
	enum gzs_writer_style writer;
	enum gzs_table_shape shape;
	enum gzs_time_style time;
	enum gzs_pixie_codec codec;
	bool shortest; /* a narrow float is printed in the fewest digits for its own width */
	const char *chunks, *columns, *series, *name, *step_word, *measurement;
	bool has_missing;
	double missing;
};

/* Takes "KEY=VALUE". Returns NULL, or a message for a usage error. */
const char *gzs_parameters_set(struct gzs_parameters *parameters, const char *assignment);
/* Takes the next size off the list of -p chunks=. Gives 0 for anything but 1 to 65535. */
unsigned gzs_parameters_next_chunk(const char **list);

/* Files for what is too large to wait in memory. All writes come before all reads. Only `open` may fail and return. */
struct gzs_temporary {
	void *(*open)(void);
	void (*write)(void *file, const void *data, size_t bytes);
	void (*read)(void *file, void *data, size_t bytes);
	void (*close)(void *file);
};

struct gzs_convert_options {
	const struct gzs_format *target;
	struct gzs_layout layout; /* of a target of records */
	struct gzs_parameters parameters;
	struct gzs_meaning meaning;
	bool lossy;
	bool many_inputs;
	bool recover;        /* go on past damage in a stream */
	unsigned threads;    /* for decoding; 0 for all cores */
	size_t memory_limit; /* likewise; 0 for none */
	gzs_write_fn *write;
	void *output;
	void *index_output;
	const struct gzs_temporary *temporary; /* may be NULL */
	/* Hears one line. A warning is about the data; anything else is a remark. May be NULL. */
	void (*tell)(bool warning, const char *message);
};

struct gzs_convert_input {
	const struct gzs_format *format;
	const struct gzs_layout *layout; /* of records */
	gzs_read_fn *read;
	void *data;
	void *index;
	gzs_seek_fn *seek; /* may be NULL, but not for a folder */
	/* Turns `data` to a file in a folder. False if that fails, which the caller reports unless it is `optional`. */
	bool (*open)(void *data, const char *name, bool optional);
};

struct gzs_convert;

/* Copies the options. NULL without memory. */
struct gzs_convert *gzs_convert_new(const struct gzs_convert_options *options);
void gzs_convert_free(struct gzs_convert *convert);
/* Call this for each input, and then finish. After a failure only the message and free are left. */
enum gzs_status gzs_convert_read(struct gzs_convert *convert, const struct gzs_convert_input *input);
enum gzs_status gzs_convert_finish(struct gzs_convert *convert);
/* One line on the failure; empty if the status says it all. */
const char *gzs_convert_message(const struct gzs_convert *convert);

/*
 * A whole conversion from memory. The index of a format that has one comes first, and ends at a NUL. A folder is its
 * files in turn, each as its name, a NUL, its length as a varint, and its bytes.
 */
enum gzs_status gzs_convert_memory(const struct gzs_convert_options *options, const struct gzs_format *format,
				   const struct gzs_layout *layout, const void *data, size_t bytes);

#endif
