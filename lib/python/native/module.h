/* The extension module gzs._native: the library's contexts as Python objects. gzs/_native.pyi declares it. */
#ifndef GZS_PYTHON_MODULE_H
#define GZS_PYTHON_MODULE_H

/* 3.11 is the first whose stable ABI has the buffer protocol. */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include "gzs_scan.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/*
 * The library codes a whole buffer with no copy, but then cannot be interrupted. Above this size it is given a
 * callback instead, which looks for signals after each block. The slowest level takes about a second for this much.
 */
#define ONE_CALL_MAX_BYTES ((size_t)16 << 20)

#define STREAM_CAPSULE "arrow_array_stream"

extern PyType_Spec encoder_spec, decoder_spec, reader_spec;

/* Where an encoder or a decoder writes, and the state of the call that it is in. */
struct output {
	PyObject *write; /* a callable that takes bytes; if NULL, `next` and `left` are the room in a buffer */
	char *next;
	size_t left;
	bool has_written;      /* in this call */
	bool is_busy;          /* in a call, which another thread or a callback must not enter */
	PyThreadState *thread; /* saved while the GIL is released */
};

/* Call this before touching the context. False, with an exception, if it is in a call. */
bool output_is_idle(const struct output *output);
/* Replaces the callable, which may be NULL. */
void output_set(struct output *output, PyObject *write);
/* These enclose a call into the library. The GIL is released between them. */
void output_enter(struct output *output);
void output_leave(struct output *output);
/* A gzs_write_fn for between those two. An exception from the callable or a signal handler stays set. */
int output_write(void *context, const void *data, size_t bytes);

/* Sets the exception for a failure, unless a callback has set its own, and returns NULL. */
PyObject *raise_status(enum gzs_status status, const char *message);
/* The last step of a tp_dealloc. */
void free_object(PyObject *object);

#endif
