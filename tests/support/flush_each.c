/*
 * usage: flush_each LAYOUT BYTES
 * Encodes standard input as a live writer would that flushed after every BYTES bytes, or with 0 after every line.
 */
#include "gzs.h"

#include <stdio.h>
#include <stdlib.h>

static int put(void *file, const void *data, size_t bytes)
{
	return fwrite(data, 1, bytes, file) != bytes;
}

int main(int argc, char **argv)
{
	struct gzs_encoder *encoder = gzs_encoder_new();
	if (argc != 3 || gzs_encoder_set_layout(encoder, argv[1]) != GZS_OK) {
		gzs_encoder_free(encoder);
		return 2;
	}
	const size_t piece_bytes = strtoul(argv[2], NULL, 10);
	gzs_encoder_begin(encoder, put, stdout);
	size_t count = 0;
	for (int byte; (byte = getchar()) != EOF;) {
		gzs_encoder_write(encoder, &(unsigned char){(unsigned char)byte}, 1);
		if (piece_bytes ? ++count % piece_bytes == 0 : byte == '\n')
			gzs_encoder_flush(encoder);
	}
	const enum gzs_status status = gzs_encoder_end(encoder);
	gzs_encoder_free(encoder);
	return status != GZS_OK || fclose(stdout) != 0;
}
