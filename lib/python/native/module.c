#include "module.h"

bool output_is_idle(const struct output *output)
{
	if (output->is_busy)
		PyErr_SetString(PyExc_RuntimeError, "the stream is in use by another call");
	return !output->is_busy;
}

void output_set(struct output *output, PyObject *write)
{
	PyObject *old = output->write;
	output->write = Py_XNewRef(write);
	Py_XDECREF(old);
}

void output_enter(struct output *output)
{
	output->is_busy = true;
	output->has_written = false;
	output->thread = PyEval_SaveThread();
}

void output_leave(struct output *output)
{
	PyEval_RestoreThread(output->thread);
	output->is_busy = false;
}

int output_write(void *context, const void *data, size_t bytes)
{
	struct output *output = context;
	if (bytes == 0)
		return 0;
	if (!output->write) {
		if (bytes > output->left)
			return -1;
		memcpy(output->next, data, bytes);
		output->next += bytes;
		output->left -= bytes;
	}
	output->has_written = true;
	PyEval_RestoreThread(output->thread);
	if (!PyErr_Occurred() && PyErr_CheckSignals() == 0 && output->write)
		Py_XDECREF(
			PyObject_CallFunction(output->write, "N", PyBytes_FromStringAndSize(data, (Py_ssize_t)bytes)));
	int result = PyErr_Occurred() ? -1 : 0;
	output->thread = PyEval_SaveThread();
	return result;
}

PyObject *raise_status(enum gzs_status status, const char *message)
{
	if (PyErr_Occurred())
		return NULL;
	PyObject *errors = PyImport_ImportModule("gzs._errors");
	if (!errors)
		return NULL;
	const char *text = message && *message ? message : gzs_status_text(status);
	PyObject *error = PyObject_CallMethod(errors, "from_status", "iy", (int)status, text);
	if (error)
		PyErr_SetObject((PyObject *)Py_TYPE(error), error);
	Py_XDECREF(error);
	Py_DECREF(errors);
	return NULL;
}

void free_object(PyObject *object)
{
	PyTypeObject *type = Py_TYPE(object);
	PyObject_Free(object);
	Py_DECREF(type);
}

static int add_type(PyObject *module, PyType_Spec *spec)
{
	PyObject *type = PyType_FromSpec(spec);
	int result = type ? PyModule_AddType(module, (PyTypeObject *)type) : -1;
	Py_XDECREF(type);
	return result;
}

PyMODINIT_FUNC PyInit__native(void)
{
	static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "gzs._native", .m_size = -1};
	PyObject *module = PyModule_Create(&definition);
	if (module && (add_type(module, &encoder_spec) || add_type(module, &decoder_spec) ||
		       add_type(module, &reader_spec) || PyModule_AddStringConstant(module, "VERSION", gzs_version())))
		Py_CLEAR(module);
	return module;
}
