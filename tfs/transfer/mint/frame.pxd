# C types for frame.py.

cimport cython

from tfs.structure cimport kernel
from tfs.transfer.mint cimport matching


@cython.final
cdef class Application:
    cdef readonly matching.Match match
    cdef readonly int base


@cython.final
cdef class Frame:
    cdef readonly kernel.Workspace workspace
    cdef readonly matching.Matcher matcher
    cdef readonly Frame previous
    cdef readonly object run, direction, turn, history, parents, made_by, level, rules
    cdef readonly list relations, forced, groups
    cdef readonly set due, strays
    cdef public list matches, applied
    cdef public object under_laws, law_depth_reached
    cdef list _colours, _origins

    @cython.locals(frame=Frame)
    cpdef list origins(self, components)


cdef _union_at(list sets, places)
