# The functions of cells.py on C pointers. A pointer is valid as long as its bytes or bytearray object lives.

from cpython.bytearray cimport PyByteArray_AS_STRING
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.string cimport memcpy


cdef inline int* of_graph(bytes graph) noexcept:
    return <int*>PyBytes_AS_STRING(graph)


cdef inline int* of_buffer(bytearray buffer) noexcept:
    return <int*>PyByteArray_AS_STRING(buffer)


cdef inline char* of_flags(bytes flags) noexcept:
    return PyBytes_AS_STRING(flags)


cdef inline void copy(int* target, int start, int* source, int count) noexcept:
    memcpy(target + start, source, count * sizeof(int))


cdef inline bytes freeze(int* source, int count):
    return PyBytes_FromStringAndSize(<char*>source, count * sizeof(int))
