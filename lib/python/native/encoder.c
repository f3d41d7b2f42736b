#include "module.h"

struct encoder {
	PyObject base;
	struct gzs_encoder *context;
	struct output output;
};

static PyObject *encoder_new(PyTypeObject *type, PyObject *Py_UNUSED(arguments), PyObject *Py_UNUSED(keywords))
{
	struct encoder *self = (struct encoder *)PyType_GenericAlloc(type, 0);
	if (!self)
		return NULL;
	self->context = gzs_encoder_new();
	if (self->context)
		return &self->base;
	Py_DECREF(self);
	return PyErr_NoMemory();
}

static void encoder_dealloc(struct encoder *self)
{
	gzs_encoder_free(self->context);
	Py_XDECREF(self->output.write);
	free_object(&self->base);
}

static PyObject *finish(struct encoder *self, enum gzs_status status)
{
	return status == GZS_OK ? Py_NewRef(Py_None) : raise_status(status, gzs_encoder_message(self->context));
}

static bool find_codec(const char *name, enum gzs_codec *codec)
{
	for (*codec = GZS_CODEC_AUTO; gzs_codec_name(*codec); ++*codec)
		if (strcmp(gzs_codec_name(*codec), name) == 0)
			return true;
	PyErr_Format(PyExc_ValueError, "there is no codec '%s'", name);
	return false;
}

static PyObject *encoder_configure(struct encoder *self, PyObject *arguments)
{
	int level, threads;
	Py_ssize_t block_bytes;
	const char *layout, *codec_name, *release;
	enum gzs_codec codec;
	if (!PyArg_ParseTuple(arguments, "iissnz", &level, &threads, &layout, &codec_name, &block_bytes, &release) ||
	    !find_codec(codec_name, &codec) || !output_is_idle(&self->output))
		return NULL;
	/* A negative number becomes a huge one, which the library refuses. */
	enum gzs_status status = gzs_encoder_set_level(self->context, level);
	if (status == GZS_OK)
		status = gzs_encoder_set_threads(self->context, (unsigned)threads);
	if (status == GZS_OK)
		status = gzs_encoder_set_layout(self->context, layout);
	if (status == GZS_OK)
		status = gzs_encoder_set_codec(self->context, codec);
	if (status == GZS_OK)
		status = gzs_encoder_set_block_bytes(self->context, (size_t)block_bytes);
	if (status == GZS_OK)
		status = gzs_encoder_set_compatible(self->context, release);
	return finish(self, status);
}

static PyObject *set_pair(struct encoder *self, PyObject *arguments,
			  enum gzs_status (*set)(struct gzs_encoder *, const char *, const char *))
{
	const char *name, *value;
	if (!PyArg_ParseTuple(arguments, "ss", &name, &value) || !output_is_idle(&self->output))
		return NULL;
	return finish(self, set(self->context, name, value));
}

static PyObject *encoder_set_hint(struct encoder *self, PyObject *arguments)
{
	return set_pair(self, arguments, gzs_encoder_set_hint);
}

static PyObject *encoder_set_metadata(struct encoder *self, PyObject *arguments)
{
	return set_pair(self, arguments, gzs_encoder_set_metadata);
}

static enum gzs_status encode_buffer(struct encoder *self, const void *in, size_t in_bytes, char *out, size_t capacity,
				     size_t *out_bytes)
{
	if (in_bytes <= ONE_CALL_MAX_BYTES)
		return gzs_encode(self->context, in, in_bytes, out, capacity, out_bytes);
	self->output.next = out;
	self->output.left = capacity;
	/* A failure sticks, so the last call reports it. */
	gzs_encoder_begin(self->context, output_write, &self->output);
	gzs_encoder_write(self->context, in, in_bytes);
	enum gzs_status status = gzs_encoder_end(self->context);
	*out_bytes = capacity - self->output.left;
	return status;
}

static PyObject *encode_view(struct encoder *self, const Py_buffer *in)
{
	if (!output_is_idle(&self->output))
		return NULL;
	size_t capacity = gzs_encode_bound(self->context, (size_t)in->len), bytes = 0;
	char *out = malloc(capacity);
	if (!out)
		return PyErr_NoMemory();
	output_set(&self->output, NULL);
	output_enter(&self->output);
	enum gzs_status status = encode_buffer(self, in->buf, (size_t)in->len, out, capacity, &bytes);
	output_leave(&self->output);
	PyObject *stream = status == GZS_OK ? PyBytes_FromStringAndSize(out, (Py_ssize_t)bytes) : finish(self, status);
	free(out);
	return stream;
}

static PyObject *write_view(struct encoder *self, const Py_buffer *in)
{
	if (!output_is_idle(&self->output))
		return NULL;
	output_enter(&self->output);
	enum gzs_status status = gzs_encoder_write(self->context, in->buf, (size_t)in->len);
	output_leave(&self->output);
	return status == GZS_OK ? PyLong_FromSsize_t(in->len) : finish(self, status);
}

static PyObject *with_view(struct encoder *self, PyObject *data, PyObject *(*use)(struct encoder *, const Py_buffer *))
{
	Py_buffer view;
	if (PyObject_GetBuffer(data, &view, PyBUF_SIMPLE) != 0)
		return NULL;
	PyObject *result = use(self, &view);
	PyBuffer_Release(&view);
	return result;
}

static PyObject *encoder_encode(struct encoder *self, PyObject *data)
{
	return with_view(self, data, encode_view);
}

static PyObject *encoder_write(struct encoder *self, PyObject *data)
{
	return with_view(self, data, write_view);
}

static PyObject *run(struct encoder *self, enum gzs_status (*call)(struct gzs_encoder *))
{
	if (!output_is_idle(&self->output))
		return NULL;
	output_enter(&self->output);
	enum gzs_status status = call(self->context);
	output_leave(&self->output);
	return finish(self, status);
}

static PyObject *encoder_flush(struct encoder *self, PyObject *Py_UNUSED(nothing))
{
	return run(self, gzs_encoder_flush);
}

static PyObject *encoder_end(struct encoder *self, PyObject *Py_UNUSED(nothing))
{
	return run(self, gzs_encoder_end);
}

static PyObject *encoder_begin(struct encoder *self, PyObject *write)
{
	if (!output_is_idle(&self->output))
		return NULL;
	output_set(&self->output, write);
	output_enter(&self->output);
	enum gzs_status status = gzs_encoder_begin(self->context, output_write, &self->output);
	output_leave(&self->output);
	return finish(self, status);
}

static PyObject *encoder_write_table(struct encoder *self, PyObject *arguments)
{
	PyObject *capsule, *write;
	if (!PyArg_ParseTuple(arguments, "OO", &capsule, &write) || !output_is_idle(&self->output))
		return NULL;
	/* The capsule keeps the stream, and releases it in its own time. */
	struct ArrowArrayStream *table = PyCapsule_GetPointer(capsule, STREAM_CAPSULE);
	if (!table)
		return NULL;
	if (!table->release)
		return PyErr_Format(PyExc_ValueError, "the table's stream has been read before");
	output_set(&self->output, write);
	output_enter(&self->output);
	enum gzs_status status = gzs_encoder_write_table(self->context, table, output_write, &self->output);
	output_leave(&self->output);
	return finish(self, status);
}

static PyMethodDef methods[] = {{"configure", (PyCFunction)encoder_configure, METH_VARARGS, NULL},
				{"set_hint", (PyCFunction)encoder_set_hint, METH_VARARGS, NULL},
				{"set_metadata", (PyCFunction)encoder_set_metadata, METH_VARARGS, NULL},
				{"encode", (PyCFunction)encoder_encode, METH_O, NULL},
				{"begin", (PyCFunction)encoder_begin, METH_O, NULL},
				{"write", (PyCFunction)encoder_write, METH_O, NULL},
				{"flush", (PyCFunction)encoder_flush, METH_NOARGS, NULL},
				{"end", (PyCFunction)encoder_end, METH_NOARGS, NULL},
				{"write_table", (PyCFunction)encoder_write_table, METH_VARARGS, NULL},
				{0}};

static PyType_Slot slots[] = {
	{Py_tp_new, encoder_new}, {Py_tp_dealloc, encoder_dealloc}, {Py_tp_methods, methods}, {0}};

PyType_Spec encoder_spec = {"gzs._native.Encoder", sizeof(struct encoder), 0, Py_TPFLAGS_DEFAULT, slots};
