# C types for spans.py.

cimport cython

from tfs.grammar cimport chart
from tfs.structure cimport kernel


@cython.final
cdef class EdgeIndex:
    cdef list _edges, _types
    cdef dict _fitting, _checked

    cdef void add(self, edge, type_) except *
    @cython.locals(found=list, checked=Py_ssize_t, count=Py_ssize_t, number=Py_ssize_t)
    cdef list fitting(self, kernel.Workspace workspace, type_)


cdef class ParseChart(chart.Chart):
    cdef list _starting, _ending, _looking_right, _looking_left

    cpdef size_of(self, chart.Edge edge)
    cpdef bint admits(self, chart.Edge edge) except -1
    @cython.locals(type_=object, starting=EdgeIndex, ending=EdgeIndex, before=EdgeIndex, after=EdgeIndex)
    cpdef list file_passive(self, chart.Edge edge, int node)
    @cython.locals(type_=object, own=EdgeIndex, partners=EdgeIndex)
    cpdef list file_active(self, chart.Active active, int node)
