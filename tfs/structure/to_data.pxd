# C types for to_data.py.

cimport cython

cdef int _ATOM, _TOP, _FIRST, _REST


@cython.final
cdef class _DataWriter:
    cdef object _signature, _outline
    cdef dict _forms, _made
    cdef list _cells, _unfinished
    cdef set _shared, _closed

    @cython.locals(cells=list, reached=set, list_cells=list, node=int, end=int, arc=int)
    cdef void _survey(self) except *
    @cython.locals(cells=list, node=int, arc=int, features=dict, feature=tuple)
    cpdef write(self, bint may_be_list)
    @cython.locals(type_=int, is_list=bint, has_features=bint)
    cdef _value(self, int node, tuple feature)
    cdef _container(self, int node, bint is_list)
    @cython.locals(type_=int)
    cdef bint _is_list(self, int node, int expected) except -1
    cdef tuple _form(self, type_)
