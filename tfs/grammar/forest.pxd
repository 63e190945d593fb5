# C types for forest.py.

cimport cython

from tfs.grammar cimport chart


@cython.final
cdef class Way:
    cdef readonly chart.Edge edge
    cdef readonly tuple daughters
    cdef readonly double bonus


@cython.final
cdef class _Unpacking:
    cdef readonly list candidates, found, bonuses


cdef class Forest:
    cdef object _deriver, _budget, _serial
    cdef double _rule_weight
    cdef dict _bounds, _unpackings

    cpdef list tops(self, list roots)
    @cython.locals(variant=chart.Edge)
    cpdef list ways(self, node)
    @cython.locals(bounds=dict, todo=list, edge=chart.Edge, variant=chart.Edge)
    cpdef double bound(self, node) except? -1
    cpdef derive(self, chart.Edge edge, list daughters)
    cpdef double own_weight(self, chart.Edge edge) except? -1
    @cython.locals(weight=double)
    cdef double _bound_of(self, chart.Edge edge, tuple daughters) except? -1
    @cython.locals(requests=list, unpacking=_Unpacking, way=Way, wanted=Py_ssize_t, bound=double)
    cpdef nth(self, root, Py_ssize_t rank)
    @cython.locals(
        candidates=list, bound=double, way=Way, ranks=tuple, daughters=list, weight=double, bonus=double,
        rank=Py_ssize_t, place=Py_ssize_t, below=_Unpacking,
    )
    cdef list _try_best_candidate(self, _Unpacking unpacking)
