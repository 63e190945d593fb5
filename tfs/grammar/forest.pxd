# C types for forest.py.

cimport cython

from tfs.grammar cimport chart


@cython.final
cdef class Forest:
    cdef object _deriver, _budget, _serial
    cdef double _rule_weight
    cdef dict _bounds, _found, _candidates

    @cython.locals(bounds=dict, todo=list, edge=chart.Edge, variant=chart.Edge)
    cpdef double bound(self, chart.Edge root) except? -1
    @cython.locals(weight=double)
    cdef double _bound_of_variant(self, chart.Edge variant) except? -1
    @cython.locals(requests=list, edge=chart.Edge, variant=chart.Edge, wanted=Py_ssize_t)
    cpdef nth(self, chart.Edge root, Py_ssize_t rank)
    @cython.locals(
        candidates=list, bound=double, variant=chart.Edge, ranks=tuple, daughters=list, weight=double, rank=Py_ssize_t,
        place=Py_ssize_t, found=list,
    )
    cdef list _try_best_candidate(self, chart.Edge edge)
