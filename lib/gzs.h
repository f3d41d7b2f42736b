/* libgzs: lossless compression of numeric time series. See gzs(3). */
#ifndef GZS_H
#define GZS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GZS_VERSION "1.1.0"

#define GZS_LEVEL_MIN 1
#define GZS_LEVEL_DEFAULT 5
#define GZS_LEVEL_MAX 9
#define GZS_THREADS_MAX 256
#define GZS_METADATA_MAX_BYTES 65536

enum gzs_status {
	GZS_OK = 0,
	GZS_NO_MEMORY = 1,
	GZS_BAD_ARGUMENT = 2,
	GZS_NOT_A_STREAM = 3,
	GZS_TRUNCATED = 4,
	GZS_CORRUPT = 5,
	GZS_NEWER = 6, /* intact, but written by a newer gz */
	GZS_OVER_LIMIT = 7,
	GZS_NO_ROOM = 8,  /* the caller's output buffer is too small */
	GZS_IO_FAILED = 9 /* a callback said that it failed */
};

enum gzs_codec {
	GZS_CODEC_AUTO = 0,
	GZS_CODEC_STORE = 1,
	GZS_CODEC_GORILLA = 2,
	GZS_CODEC_GORILLA_RLE = 3,
	GZS_CODEC_GORILLA32 = 4,
	GZS_CODEC_TRIPACK = 5
};

/* The release of the library that is linked, as in GZS_VERSION. */
const char *gzs_version(void);
const char *gzs_status_text(enum gzs_status status);
/* The word that gz-enc -C takes, or NULL past the last codec. */
const char *gzs_codec_name(enum gzs_codec codec);

/* Takes all `bytes` and returns 0, or fails with any other value. Callbacks run on the calling thread. */
typedef int gzs_write_fn(void *context, const void *data, size_t bytes);

/* A context keeps its options, memory and threads from one stream to the next. One thread may use it at a time. */
struct gzs_encoder;

struct gzs_encoder *gzs_encoder_new(void);
void gzs_encoder_free(struct gzs_encoder *encoder);

/* Options, as in gz-enc(1). A wrong value, or a call between begin and end, gives GZS_BAD_ARGUMENT. */
enum gzs_status gzs_encoder_set_level(struct gzs_encoder *encoder, int level);
enum gzs_status gzs_encoder_set_layout(struct gzs_encoder *encoder, const char *layout);
enum gzs_status gzs_encoder_set_codec(struct gzs_encoder *encoder, enum gzs_codec codec);
/* 1 at first; 0 means one for each core. */
enum gzs_status gzs_encoder_set_threads(struct gzs_encoder *encoder, unsigned threads);
/* 0 means the level's own size. */
enum gzs_status gzs_encoder_set_block_bytes(struct gzs_encoder *encoder, size_t bytes);
/* 0 means that times do not end blocks. */
enum gzs_status gzs_encoder_set_window(struct gzs_encoder *encoder, uint64_t nanoseconds);
/* Writes only what that release, "1.0" or "1.1", can decode. NULL means this release. */
enum gzs_status gzs_encoder_set_compatible(struct gzs_encoder *encoder, const char *release);
/* `name` is "time-column", "time-unit", "date-order" or "decimal". It is stored as metadata too. */
enum gzs_status gzs_encoder_set_hint(struct gzs_encoder *encoder, const char *name, const char *value);
/* Replaces an earlier value of `key`; a null `value` removes it. */
enum gzs_status gzs_encoder_set_metadata(struct gzs_encoder *encoder, const char *key, const char *value);
/* One line on the last failure, valid until the next call. */
const char *gzs_encoder_message(const struct gzs_encoder *encoder);

/* A capacity that always holds the stream of `in_bytes`, under the options now set. */
size_t gzs_encode_bound(const struct gzs_encoder *encoder, size_t in_bytes);
enum gzs_status gzs_encode(struct gzs_encoder *encoder, const void *in, size_t in_bytes, void *out, size_t capacity,
			   size_t *out_bytes);

/* One stream in pieces. After a failure every call gives the same status until the next begin. */
enum gzs_status gzs_encoder_begin(struct gzs_encoder *encoder, gzs_write_fn *write, void *context);
enum gzs_status gzs_encoder_write(struct gzs_encoder *encoder, const void *data, size_t bytes);
/* Optional: a place to read input into, from which the next write takes it without a copy. NULL on failure. */
void *gzs_encoder_room(struct gzs_encoder *encoder, size_t *capacity);
/* Passes on every byte given so far, ending a block if need be. */
enum gzs_status gzs_encoder_flush(struct gzs_encoder *encoder);
enum gzs_status gzs_encoder_end(struct gzs_encoder *encoder);

#define GZS_UNKNOWN UINT64_MAX

/* A fault in the input. The library owns it, and may add members at its end. */
struct gzs_fault {
	enum gzs_status status;
	const char *message; /* one line, with the place and any loss */
	uint64_t block;      /* from 1, across joined streams; 0 if the fault is in no block */
	uint64_t offset;     /* in the input */
	/* What recovery lost, counted from 0 in the decoded data of one stream. A count may be GZS_UNKNOWN. */
	uint64_t lost_offset;
	uint64_t lost_bytes;
	uint64_t lost_row;
	uint64_t lost_rows;
};

typedef void gzs_fault_fn(void *context, const struct gzs_fault *fault);

struct gzs_decoder;

struct gzs_decoder *gzs_decoder_new(void);
void gzs_decoder_free(struct gzs_decoder *decoder);

enum gzs_status gzs_decoder_set_threads(struct gzs_decoder *decoder, unsigned threads);
/* If `recover` is not 0, decoding goes on past damage, and its last call gives the first fault's status. */
enum gzs_status gzs_decoder_set_recover(struct gzs_decoder *decoder, int recover);
/* 0, as at first, is none. Fewer threads work to stay within it, and a block that needs more gives GZS_NO_MEMORY. */
enum gzs_status gzs_decoder_set_memory_limit(struct gzs_decoder *decoder, size_t bytes);
/* `report` hears of every fault in the input, in order with the output. */
void gzs_decoder_set_report(struct gzs_decoder *decoder, gzs_fault_fn *report, void *context);
/* What the last failure was, valid until the next call that decodes. */
const struct gzs_fault *gzs_decoder_fault(const struct gzs_decoder *decoder);
/* Sets entry `index` of the metadata of the last stream begun, and returns 0 if there is none. */
int gzs_decoder_metadata(const struct gzs_decoder *decoder, size_t index, const char **key, const char **value);

/* The size of what one or more joined streams decode to, from their headers alone. */
enum gzs_status gzs_decoded_bytes(const void *in, size_t in_bytes, uint64_t *out_bytes);
/* After a failure too, the first `*out_bytes` of `out` are checked and right. */
enum gzs_status gzs_decode(struct gzs_decoder *decoder, const void *in, size_t in_bytes, void *out, size_t capacity,
			   size_t *out_bytes);

/* Joined streams in pieces, as for the encoder. With a null `write` they are only checked. */
enum gzs_status gzs_decoder_begin(struct gzs_decoder *decoder, gzs_write_fn *write, void *context);
enum gzs_status gzs_decoder_write(struct gzs_decoder *decoder, const void *data, size_t bytes);
void *gzs_decoder_room(struct gzs_decoder *decoder, size_t *capacity);
/* Waits for the threads, and passes on every block that has arrived whole. */
enum gzs_status gzs_decoder_flush(struct gzs_decoder *decoder);
/* Only GZS_OK from this call shows that the input was whole. */
enum gzs_status gzs_decoder_end(struct gzs_decoder *decoder);

#ifdef __cplusplus
}
#endif

#endif
