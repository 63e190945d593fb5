# C types for description.py.

from tfs.structure cimport kernel


cdef class Builder:
    cdef readonly kernel.Workspace workspace
    cdef public list calls, revisions, roots, mentions

    cdef void _narrow(self, int node, int type_, source, offset, feature) except *
