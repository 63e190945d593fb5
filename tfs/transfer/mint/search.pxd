# C types for search.py.

cimport cython

from tfs.structure cimport kernel
from tfs.transfer.mint cimport pass_state


@cython.final
cdef class _Point:
    cdef readonly pass_state.PassState state
    cdef readonly object count, set_index, set_state


@cython.final
cdef class _Choice:
    cdef public object relations, dead_end, succeeded, point, branches


@cython.locals(workspace=kernel.Workspace, application=pass_state.Application)
cdef list _records(pass_state.PassState last)
