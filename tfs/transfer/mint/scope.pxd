# C types for scope.py.

cimport cython

from tfs.structure cimport kernel


@cython.final
cdef class _Embedding:
    cdef readonly kernel.Workspace workspace
    cdef readonly object features, labelled, constraints
