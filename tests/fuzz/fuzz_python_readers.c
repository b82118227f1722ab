/* Runs python_readers.py under libFuzzer, which learns from the steps between its lines. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "input.h"

__attribute__((section("__libfuzzer_extra_counters"))) static uint8_t steps[1 << 16];

static int note_line(PyObject* unused, PyFrameObject* frame, int event, PyObject* argument) {
    (void)unused;
    (void)argument;
    static size_t previous;
    if (event != PyTrace_LINE)
        return 0;
    PyCodeObject* code = PyFrame_GetCode(frame);
    const size_t place =
        (size_t)PyObject_Hash(code->co_name) + 40503 * (size_t)PyFrame_GetLineNumber(frame);
    Py_DECREF(code);
    ++steps[(place ^ previous) % sizeof steps];
    previous = place >> 1;
    return 0;
}

static PyObject* checked(PyObject* result) {
    if (!result)
        PyErr_Print();
    MUST(result);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    static PyObject* readers;
    if (!readers) {
        PyConfig config;
        PyConfig_InitPythonConfig(&config);
        PyConfig_SetBytesString(&config, &config.program_name, PYTHON_PROGRAM);
        config.install_signal_handlers = 0;
        config.use_hash_seed = 1;
        MUST(!PyStatus_Exception(Py_InitializeFromConfig(&config)));
        readers = checked(PyImport_ImportModule("python_readers"));
        PyEval_SetTrace(note_line, NULL);
    }
    Py_DECREF(checked(PyObject_CallMethod(readers, "read", "y#", size ? (const char*)bytes : "",
                                          (Py_ssize_t)size)));
    return 0;
}
