# C types for words.py.

cimport cython


@cython.final
cdef class Analyser:
    cdef readonly dict unused_stems
    cdef object _deriver, _lattice, _budget, _grammar, _ending_at
    cdef dict _steps
    cdef list _rules
    cdef bint _has_prefixes
