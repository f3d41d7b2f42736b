/* A user's program, in the common part of C and C++. With WITH_ZLIB, it shows that no name of ours is also zlib's. */
#include <gzs.h>
#include <gzs_series.h>
#include <stdio.h>
#include <string.h>
#ifdef WITH_ZLIB
#include <zlib.h>
#endif

int main(void)
{
	static double values[1000], decoded[1000];
	static unsigned char stream[2 * sizeof values];
	size_t stream_bytes = 0, decoded_bytes = 0;
	for (int i = 0; i < 1000; i++)
		values[i] = i / 4.0;

	struct gzs_encoder *encoder = gzs_encoder_new();
	struct gzs_decoder *decoder = gzs_decoder_new();
	int good = encoder && decoder &&
		   gzs_encode(encoder, values, sizeof values, stream, sizeof stream, &stream_bytes) == GZS_OK &&
		   gzs_decode(decoder, stream, stream_bytes, decoded, sizeof decoded, &decoded_bytes) == GZS_OK &&
		   decoded_bytes == sizeof values && memcmp(values, decoded, sizeof values) == 0;
	gzs_encoder_free(encoder);
	gzs_decoder_free(decoder);
#ifdef WITH_ZLIB
	gzFile file = gzopen("/dev/null", "wb");
	good = good && file && gzwrite(file, stream, (unsigned)stream_bytes) > 0 && gzclose(file) == Z_OK;
#endif
	puts(gzs_version());
	return !good;
}
