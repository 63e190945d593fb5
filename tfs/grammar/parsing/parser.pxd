# C types for parser.py.

cimport cython


@cython.locals(reached=set)
cdef bint _reaches(words, final) except -1
