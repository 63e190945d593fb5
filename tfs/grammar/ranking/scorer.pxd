# C types for scorer.py.

cimport cython


@cython.final
cdef class LocalTree:
    cdef public double weight
    cdef public dict above

    @cython.locals(gain=double, tree=LocalTree, higher=LocalTree)
    cpdef double gain(self, tuple ancestors) except? -1


@cython.locals(trees=dict, feature=tuple, tree=LocalTree, above=dict, mother=Py_ssize_t)
cdef dict _local_trees(model)


@cython.final
cdef class Fringe:
    cdef readonly tuple types, words, entries
    cdef readonly dict joins


@cython.final
cdef class Scorer:
    cdef readonly object reach
    cdef object _weight_of
    cdef dict _trees, _phrases, _fringes, _daughters

    @cython.locals(found=tuple, tree=LocalTree, score=double, place=Py_ssize_t)
    cpdef tuple phrase(self, tuple labels)
    @cython.locals(ends=tuple, score=double, one=Py_ssize_t, end=Py_ssize_t)
    cpdef double daughter(self, rule, Py_ssize_t place, Fringe before, Fringe fringe) except? -1
    @cython.locals(tree=LocalTree, score=double, open_trees=list, rules=list)
    cpdef tuple word(self, shape)
    @cython.locals(found=tuple)
    cpdef tuple join(self, Fringe left, Fringe right)
    @cython.locals(score=double, before=Py_ssize_t, after=Py_ssize_t)
    cdef double _across(self, template, Py_ssize_t longest, tuple left, tuple right) except? -1
    cdef Fringe _fringe(self, tuple types, tuple words, tuple entries)


cdef tuple _shortened(tuple row, Py_ssize_t kept)
