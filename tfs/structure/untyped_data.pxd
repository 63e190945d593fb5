# C types for untyped_data.py.

cimport cython


@cython.final
cdef class _CellWriter:
    cdef list cells, _unfinished
    cdef readonly dict variables
    cdef dict _seen

    @cython.locals(cells=list, features=dict, arcs=list, node=int, cell=int, slot=int)
    cpdef bytes write(self, data)
    @cython.locals(cells=list, node=int)
    cdef int _add(self, value, trail) except -1
    cdef _add_dict(self, value, items, trail)


@cython.final
cdef class _CellReader:
    cdef object _graph, _origins, _prefix
    cdef list _cells, _unfinished
    cdef dict _made

    @cython.locals(cells=list, names=list, arcs=list, node=int, end=int)
    cpdef read(self)
    cdef _value(self, node)
