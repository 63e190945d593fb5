# C types for search.py.

cimport cython

from tfs.structure cimport kernel
from tfs.transfer.mint cimport frame as frames


@cython.final
cdef class _State:
    cdef readonly frames.Frame frame
    cdef readonly object count, group, standing


@cython.final
cdef class _Choice:
    cdef public object relations, conflict, succeeded, state, branches


@cython.locals(workspace=kernel.Workspace, one=frames.Application)
cdef list _records(frames.Frame last)
