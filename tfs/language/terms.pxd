# C types for terms.py.

cimport cython


@cython.final
cdef class TermReader:
    cdef readonly object signature, definitions, source, report
    cdef readonly object scope, tag_counter
    cdef object _alternatives, _tags, _defaults
    cdef bint _changes_index, _in_default
    cdef dict _invariable
    cdef list _choices, _described, _inner_negations
    cdef Py_ssize_t _choices_made, _size, _unfoldings, _unfoldings_before, _nesting

    cpdef new_node(self)
    cdef list _type(self, term, node)
    cdef list _pair(self, path, value, node)
    cdef list _list(self, term, node)
