# C types for compile.py.

cimport cython

from tfs.structure cimport kernel


@cython.final
cdef class _Mentions:
    cdef readonly bint is_copy
    cdef readonly set root_tags, inner_tags
    cdef readonly dict features


@cython.final
cdef class RuleBuilder:
    cdef readonly object root, source_side, vacuous_conditions
    cdef object _builder, _notation, _text, _core
    cdef kernel.Workspace _workspace
    cdef dict _tags
    cdef list _sources, _targets, _revisions
