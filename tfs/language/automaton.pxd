# C types for automaton.py.

cimport cython


@cython.final
cdef class Reduction:
    cdef str origin
    cdef int size
    cdef object build


@cython.final
cdef class State:
    cdef int number
    cdef readonly dict shifts, reductions
    cdef object scan


@cython.final
cdef class Automaton:
    cdef dict _ends, _lexers
    cdef set _kept

    @cython.locals(state=State, states=list, values=list, reduction=Reduction, first=Py_ssize_t)
    cpdef parse(self, str text, str start)


cdef _token(kind, str text, Py_ssize_t end)
