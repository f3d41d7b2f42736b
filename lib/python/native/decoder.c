#include "module.h"

/* Thirty bytes of input can decode to a whole block, so input is fed in steps that hold only a few of those. */
#define FEED_BYTES 256

struct decoder {
	PyObject base;
	struct gzs_decoder *context;
	size_t memory_limit;
	struct output output;
};

static PyObject *decoder_new(PyTypeObject *type, PyObject *Py_UNUSED(arguments), PyObject *Py_UNUSED(keywords))
{
	struct decoder *self = (struct decoder *)PyType_GenericAlloc(type, 0);
	if (!self)
		return NULL;
	self->context = gzs_decoder_new();
	if (self->context)
		return &self->base;
	Py_DECREF(self);
	return PyErr_NoMemory();
}

static void decoder_dealloc(struct decoder *self)
{
	gzs_decoder_free(self->context);
	Py_XDECREF(self->output.write);
	free_object(&self->base);
}

static PyObject *finish(struct decoder *self, enum gzs_status status)
{
	return status == GZS_OK ? Py_NewRef(Py_None) : raise_status(status, gzs_decoder_fault(self->context)->message);
}

static PyObject *decoder_configure(struct decoder *self, PyObject *arguments)
{
	int threads;
	Py_ssize_t memory_limit;
	if (!PyArg_ParseTuple(arguments, "in", &threads, &memory_limit) || !output_is_idle(&self->output))
		return NULL;
	if (memory_limit < 0)
		return PyErr_Format(PyExc_ValueError, "the memory limit is negative");
	self->memory_limit = (size_t)memory_limit;
	enum gzs_status status = gzs_decoder_set_threads(self->context, (unsigned)threads);
	if (status == GZS_OK)
		status = gzs_decoder_set_memory_limit(self->context, self->memory_limit);
	return finish(self, status);
}

static enum gzs_status decode_in_pieces(struct decoder *self, const Py_buffer *in, gzs_write_fn *write)
{
	/* A failure sticks, so the last call reports it. */
	gzs_decoder_begin(self->context, write, &self->output);
	gzs_decoder_write(self->context, in->buf, (size_t)in->len);
	return gzs_decoder_end(self->context);
}

static enum gzs_status decode_buffer(struct decoder *self, const Py_buffer *in, char *out, size_t bytes)
{
	size_t written = 0;
	enum gzs_status status;
	if (bytes <= ONE_CALL_MAX_BYTES) {
		status = gzs_decode(self->context, in->buf, (size_t)in->len, out, bytes, &written);
	} else {
		self->output.next = out;
		self->output.left = bytes;
		status = decode_in_pieces(self, in, output_write);
		written = bytes - self->output.left;
	}
	/* The sizes differ only if another thread has changed the input. */
	return status == GZS_OK && written != bytes ? GZS_CORRUPT : status;
}

static PyObject *decode_view(struct decoder *self, const Py_buffer *in)
{
	if (!output_is_idle(&self->output))
		return NULL;
	output_set(&self->output, NULL);
	uint64_t bytes = 0;
	enum gzs_status status = gzs_decoded_bytes(in->buf, (size_t)in->len, &bytes);
	if (status != GZS_OK) {
		/* Only a decoder can say what is wrong, and where. */
		output_enter(&self->output);
		enum gzs_status checked = decode_in_pieces(self, in, NULL);
		output_leave(&self->output);
		return finish(self, checked == GZS_OK ? status : checked);
	}
	if (bytes > (self->memory_limit ? self->memory_limit : (size_t)PY_SSIZE_T_MAX))
		return PyErr_Format(PyExc_MemoryError, "the data takes %llu bytes, which is over the memory limit",
				    (unsigned long long)bytes);
	PyObject *data = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)bytes);
	if (!data)
		return NULL;
	char *out = PyBytes_AsString(data);
	output_enter(&self->output);
	status = decode_buffer(self, in, out, (size_t)bytes);
	output_leave(&self->output);
	if (status == GZS_OK)
		return data;
	Py_DECREF(data);
	return finish(self, status);
}

static PyObject *feed_view(struct decoder *self, const Py_buffer *in)
{
	if (!output_is_idle(&self->output))
		return NULL;
	enum gzs_status status = GZS_OK;
	Py_ssize_t used = 0;
	output_enter(&self->output);
	while (status == GZS_OK && used < in->len && !self->output.has_written) {
		Py_ssize_t step = Py_MIN(in->len - used, FEED_BYTES);
		status = gzs_decoder_write(self->context, (const char *)in->buf + used, (size_t)step);
		used += step;
	}
	output_leave(&self->output);
	return status == GZS_OK ? PyLong_FromSsize_t(used) : finish(self, status);
}

static PyObject *with_view(struct decoder *self, PyObject *data, PyObject *(*use)(struct decoder *, const Py_buffer *))
{
	Py_buffer view;
	if (PyObject_GetBuffer(data, &view, PyBUF_SIMPLE) != 0)
		return NULL;
	PyObject *result = use(self, &view);
	PyBuffer_Release(&view);
	return result;
}

static PyObject *decoder_decode(struct decoder *self, PyObject *data)
{
	return with_view(self, data, decode_view);
}

static PyObject *decoder_feed(struct decoder *self, PyObject *data)
{
	return with_view(self, data, feed_view);
}

static PyObject *decoder_begin(struct decoder *self, PyObject *write)
{
	if (!output_is_idle(&self->output))
		return NULL;
	output_set(&self->output, write);
	return finish(self, gzs_decoder_begin(self->context, output_write, &self->output));
}

static PyObject *run(struct decoder *self, enum gzs_status (*call)(struct gzs_decoder *))
{
	if (!output_is_idle(&self->output))
		return NULL;
	output_enter(&self->output);
	enum gzs_status status = call(self->context);
	output_leave(&self->output);
	return finish(self, status);
}

static PyObject *decoder_flush(struct decoder *self, PyObject *Py_UNUSED(nothing))
{
	return run(self, gzs_decoder_flush);
}

static PyObject *decoder_end(struct decoder *self, PyObject *Py_UNUSED(nothing))
{
	return run(self, gzs_decoder_end);
}

static PyMethodDef methods[] = {{"configure", (PyCFunction)decoder_configure, METH_VARARGS, NULL},
				{"decode", (PyCFunction)decoder_decode, METH_O, NULL},
				{"begin", (PyCFunction)decoder_begin, METH_O, NULL},
				{"feed", (PyCFunction)decoder_feed, METH_O, NULL},
				{"flush", (PyCFunction)decoder_flush, METH_NOARGS, NULL},
				{"end", (PyCFunction)decoder_end, METH_NOARGS, NULL},
				{0}};

static PyType_Slot slots[] = {
	{Py_tp_new, decoder_new}, {Py_tp_dealloc, decoder_dealloc}, {Py_tp_methods, methods}, {0}};

PyType_Spec decoder_spec = {"gzs._native.Decoder", sizeof(struct decoder), 0, Py_TPFLAGS_DEFAULT, slots};
