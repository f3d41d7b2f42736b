/*
 * One pass over a table: an open stream of the library, lent out through Arrow's PyCapsule interface.
 *
 * It can be lent several times, since some consumers ask once for the schema and again for the rows. The first loan
 * to ask for a batch gets all of them. Consumers call from any thread, with or without the GIL.
 */
#include "module.h"

#include <errno.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#define MESSAGE_BYTES 1024
#define CHECKS_PER_SECOND 20

struct reader;

struct input {
	struct reader *reader;
	PyObject *file; /* borrowed from the reader's `inputs` */
	Py_buffer memory;
};

struct reader {
	PyObject base;
	struct ArrowArrayStream stream;
	pid_t process;    /* that opened it */
	PyObject *inputs; /* a tuple; the stream reads from these until it is released */
	struct input *states;
	Py_ssize_t input_count;
	PyObject *listener;
	PyObject *error; /* the first exception; it ends the pass */
	atomic_bool has_failed, has_started;
	char message[MESSAGE_BYTES]; /* of `error` */
	Py_ssize_t loans;
	int64_t checked_period; /* in which signals were last looked for */
};

struct loan {
	struct reader *reader;
	bool has_rows;
	const char *message;
};

/* After a fork the stream's threads are gone, so to read it or to release it would wait for ever. */
static bool is_inherited(const struct reader *self)
{
	return self->process != getpid();
}

static void close_stream(struct reader *self)
{
	if (self->stream.release && !is_inherited(self))
		self->stream.release(&self->stream);
}

/* Moves the exception that is set into the reader, since none can pass through the library or the consumer. */
static void keep_exception(struct reader *self)
{
	PyObject *type, *error, *traceback;
	PyErr_Fetch(&type, &error, &traceback);
	PyErr_NormalizeException(&type, &error, &traceback);
	if (traceback)
		PyException_SetTraceback(error, traceback);
	if (!self->error) {
		self->error = Py_NewRef(error);
		PyObject *text = PyObject_CallMethod(self->listener, "fail", "O", error);
		const char *message = text ? PyUnicode_AsUTF8AndSize(text, NULL) : NULL;
		snprintf(self->message, sizeof self->message, "%s", message ? message : "gzs: the scan failed");
		Py_XDECREF(text);
		PyErr_Clear();
		self->has_failed = true;
	}
	Py_XDECREF(type);
	Py_XDECREF(error);
	Py_XDECREF(traceback);
}

static ptrdiff_t read_file(void *context, void *data, size_t capacity)
{
	struct input *input = context;
	PyGILState_STATE gil = PyGILState_Ensure();
	Py_ssize_t bytes = -1;
	char *from = NULL;
	PyObject *piece = PyObject_CallMethod(input->file, "read", "n", (Py_ssize_t)capacity);
	if (piece && PyBytes_AsStringAndSize(piece, &from, &bytes) == 0 && (size_t)bytes > capacity)
		PyErr_SetString(PyExc_OSError, "read() gave more than it was asked for");
	if (PyErr_Occurred()) {
		keep_exception(input->reader);
		bytes = -1;
	} else if (from) {
		memcpy(data, from, (size_t)bytes);
	}
	Py_XDECREF(piece);
	PyGILState_Release(gil);
	return bytes;
}

static int seek_file(void *context, uint64_t offset)
{
	struct input *input = context;
	PyGILState_STATE gil = PyGILState_Ensure();
	PyObject *moved = PyObject_CallMethod(input->file, "move_to", "K", (unsigned long long)offset);
	if (!moved)
		keep_exception(input->reader);
	int result = moved == Py_True ? 0 : -1;
	Py_XDECREF(moved);
	PyGILState_Release(gil);
	return result;
}

static void pass_warning(void *context, const char *message)
{
	struct reader *self = context;
	PyGILState_STATE gil = PyGILState_Ensure();
	PyObject *result = PyObject_CallMethod(self->listener, "warn", "y", message);
	if (!result)
		keep_exception(self);
	Py_XDECREF(result);
	PyGILState_Release(gil);
}

/* Runs the signal handlers, but not so often that waiting for the GIL slows the scan. */
static int check_signals(void *context)
{
	struct reader *self = context;
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	int64_t period = (int64_t)now.tv_sec * CHECKS_PER_SECOND + now.tv_nsec / (1000000000 / CHECKS_PER_SECOND);
	/* A consumer's own threads have no state, and handlers never run on them. */
	if (period != self->checked_period && PyGILState_GetThisThreadState()) {
		self->checked_period = period;
		PyGILState_STATE gil = PyGILState_Ensure();
		if (PyErr_CheckSignals() != 0)
			keep_exception(self);
		PyGILState_Release(gil);
	}
	return self->has_failed;
}

static enum gzs_status add_input(struct gzs_scan *scan, struct input *input, PyObject *source)
{
	if (PyUnicode_Check(source)) {
		PyObject *path = NULL;
		if (!PyUnicode_FSConverter(source, &path))
			return GZS_BAD_ARGUMENT;
		enum gzs_status status = gzs_scan_add_file(scan, PyBytes_AsString(path));
		Py_DECREF(path);
		return status;
	}
	if (PyMemoryView_Check(source)) {
		if (PyObject_GetBuffer(source, &input->memory, PyBUF_SIMPLE) != 0)
			return GZS_BAD_ARGUMENT;
		return gzs_scan_add_memory(scan, input->memory.buf, (size_t)input->memory.len);
	}
	input->file = source;
	return gzs_scan_add_reader(scan, read_file, PyObject_HasAttrString(source, "move_to") ? seek_file : NULL,
				   input);
}

/* Each item of `settings` is a name and a value. Columns and conditions repeat; other names are reading options. */
static enum gzs_status add_settings(struct gzs_scan *scan, PyObject *settings)
{
	enum gzs_status status = GZS_OK;
	for (Py_ssize_t i = 0; status == GZS_OK && i < PyTuple_Size(settings); i++) {
		const char *name, *value;
		if (!PyArg_ParseTuple(PyTuple_GetItem(settings, i), "ss", &name, &value))
			return GZS_BAD_ARGUMENT;
		if (strcmp(name, "columns") == 0)
			status = gzs_scan_add_column(scan, value);
		else if (strcmp(name, "where") == 0)
			status = gzs_scan_add_condition(scan, value);
		else
			status = gzs_scan_set_option(scan, name, value);
	}
	return status;
}

static enum gzs_status configure(struct reader *self, struct gzs_scan *scan, PyObject *arguments)
{
	PyObject *inputs, *settings, *listener;
	const char *start, *end;
	int shard, shards, threads, recover;
	Py_ssize_t memory_limit;
	if (!PyArg_ParseTuple(arguments, "O!O!(zz)(ii)inpO", &PyTuple_Type, &inputs, &PyTuple_Type, &settings, &start,
			      &end, &shard, &shards, &threads, &memory_limit, &recover, &listener))
		return GZS_BAD_ARGUMENT;
	self->inputs = Py_NewRef(inputs);
	self->listener = Py_NewRef(listener);
	self->states = calloc((size_t)PyTuple_Size(inputs) + 1, sizeof *self->states);
	if (!self->states)
		return GZS_NO_MEMORY;
	self->input_count = PyTuple_Size(inputs);

	enum gzs_status status = add_settings(scan, settings);
	for (Py_ssize_t i = 0; status == GZS_OK && i < self->input_count; i++) {
		self->states[i].reader = self;
		status = add_input(scan, &self->states[i], PyTuple_GetItem(inputs, i));
	}
	if (status == GZS_OK && (start || end))
		status = gzs_scan_set_range(scan, start, end);
	if (status == GZS_OK && (shard != 1 || shards != 1))
		status = gzs_scan_set_shard(scan, (uint32_t)shard, (uint32_t)shards);
	if (status == GZS_OK)
		status = gzs_scan_set_threads(scan, (unsigned)threads);
	if (status == GZS_OK)
		status = gzs_scan_set_memory_limit(scan, (size_t)memory_limit);
	if (status == GZS_OK)
		status = gzs_scan_set_recover(scan, recover);
	if (status == GZS_OK)
		status = gzs_scan_set_interrupt(scan, check_signals, self);
	return status == GZS_OK ? gzs_scan_set_warnings(scan, pass_warning, self) : status;
}

static PyObject *reader_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords))
{
	struct reader *self = (struct reader *)PyType_GenericAlloc(type, 0);
	if (!self)
		return NULL;
	self->process = getpid();
	struct gzs_scan *scan = gzs_scan_new();
	enum gzs_status status = scan ? configure(self, scan, arguments) : GZS_NO_MEMORY;
	if (status == GZS_OK) {
		PyThreadState *thread = PyEval_SaveThread();
		status = gzs_scan_open(scan, &self->stream);
		PyEval_RestoreThread(thread);
	}
	if (self->error)
		PyErr_SetObject((PyObject *)Py_TYPE(self->error), self->error);
	else if (status != GZS_OK)
		raise_status(status, scan ? gzs_scan_message(scan) : NULL);
	gzs_scan_free(scan);
	if (PyErr_Occurred())
		Py_CLEAR(self);
	return (PyObject *)self;
}

static void reader_dealloc(struct reader *self)
{
	close_stream(self);
	for (Py_ssize_t i = 0; i < self->input_count; i++)
		PyBuffer_Release(&self->states[i].memory);
	free(self->states);
	Py_XDECREF(self->inputs);
	Py_XDECREF(self->listener);
	Py_XDECREF(self->error);
	free_object(&self->base);
}

static int loan_get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out)
{
	struct loan *loan = stream->private_data;
	struct ArrowArrayStream *own = &loan->reader->stream;
	int code = own->get_schema(own, out);
	if (code)
		loan->message = own->get_last_error(own);
	return code;
}

/* Releases the GIL if the consumer holds it. The stable ABI cannot ask that, so a thread of Python's takes it first. */
static int read_batch(struct reader *self, struct ArrowArray *out)
{
	if (!PyGILState_GetThisThreadState())
		return self->stream.get_next(&self->stream, out);
	PyGILState_STATE gil = PyGILState_Ensure();
	PyThreadState *thread = PyEval_SaveThread();
	int code = self->stream.get_next(&self->stream, out);
	PyEval_RestoreThread(thread);
	PyGILState_Release(gil);
	return code;
}

static int raise_again(void *listener)
{
	PyObject *result = PyObject_CallMethod(listener, "raise_error", NULL);
	Py_DECREF(listener);
	Py_XDECREF(result);
	return result ? 0 : -1;
}

static void report_failure(struct reader *self)
{
	PyGILState_STATE gil = PyGILState_Ensure();
	if (!self->error) {
		raise_status(gzs_scan_stream_status(&self->stream), self->stream.get_last_error(&self->stream));
		keep_exception(self);
	}
	/* The consumer raises an error of its own. An interrupt must not be lost in that, so it follows. */
	if (!PyErr_GivenExceptionMatches(self->error, PyExc_Exception) &&
	    Py_AddPendingCall(raise_again, self->listener) == 0)
		Py_INCREF(self->listener);
	PyGILState_Release(gil);
}

static int loan_get_next(struct ArrowArrayStream *stream, struct ArrowArray *out)
{
	struct loan *loan = stream->private_data;
	struct reader *self = loan->reader;
	if (!loan->has_rows && atomic_exchange(&self->has_started, true)) {
		loan->message = "gzs: an input that cannot seek can be read only once";
		return EINVAL;
	}
	loan->has_rows = true;
	if (self->has_failed)
		return EIO;
	int code = read_batch(self, out);
	if (code == 0 && !self->has_failed)
		return 0;
	if (code == 0 && out->release)
		out->release(out);
	report_failure(self);
	loan->message = self->message;
	return code == ENOMEM ? ENOMEM : EIO;
}

static const char *loan_get_last_error(struct ArrowArrayStream *stream)
{
	return ((struct loan *)stream->private_data)->message;
}

static void loan_release(struct ArrowArrayStream *stream)
{
	struct loan *loan = stream->private_data;
	struct reader *self = loan->reader;
	free(loan);
	stream->release = NULL;
	if (!Py_IsInitialized())
		return;
	PyGILState_STATE gil = PyGILState_Ensure();
	/* The pass is over, so give up its files, threads and memory now. */
	if (--self->loans == 0 && self->has_started)
		close_stream(self);
	Py_DECREF(self);
	PyGILState_Release(gil);
}

static void free_stream_capsule(PyObject *capsule)
{
	struct ArrowArrayStream *stream = PyCapsule_GetPointer(capsule, STREAM_CAPSULE);
	if (stream->release)
		stream->release(stream);
	free(stream);
}

static PyObject *reader_lend(struct reader *self, PyObject *Py_UNUSED(nothing))
{
	if (self->has_started || is_inherited(self))
		return PyErr_Format(PyExc_ValueError, "an input that cannot seek can be read only once");
	struct loan *loan = malloc(sizeof *loan);
	struct ArrowArrayStream *stream = calloc(1, sizeof *stream);
	PyObject *capsule = loan && stream ? PyCapsule_New(stream, STREAM_CAPSULE, free_stream_capsule) : NULL;
	if (!capsule) {
		free(loan);
		free(stream);
		return PyErr_NoMemory();
	}
	*loan = (struct loan){.reader = self};
	*stream = (struct ArrowArrayStream){loan_get_schema, loan_get_next, loan_get_last_error, loan_release, loan};
	Py_INCREF(&self->base);
	self->loans++;
	return capsule;
}

static PyObject *reader_is_unused(struct reader *self, PyObject *Py_UNUSED(nothing))
{
	return PyBool_FromLong(!self->has_started && self->loans == 0 && !is_inherited(self));
}

static PyObject *reader_time_column(struct reader *self, PyObject *Py_UNUSED(nothing))
{
	return Py_BuildValue("z", gzs_scan_stream_time_column(&self->stream));
}

static PyMethodDef methods[] = {{"time_column", (PyCFunction)reader_time_column, METH_NOARGS, NULL},
				{"lend", (PyCFunction)reader_lend, METH_NOARGS, NULL},
				{"is_unused", (PyCFunction)reader_is_unused, METH_NOARGS, NULL},
				{0}};

static PyType_Slot slots[] = {{Py_tp_new, reader_new}, {Py_tp_dealloc, reader_dealloc}, {Py_tp_methods, methods}, {0}};

PyType_Spec reader_spec = {"gzs._native.Reader", sizeof(struct reader), 0, Py_TPFLAGS_DEFAULT, slots};
