# C types for tagger.py.

cimport cython


@cython.final
cdef class Tag:
    cdef readonly tuple names, labels
    cdef readonly str kind, form


@cython.final
cdef class Candidate:
    cdef readonly int start, end
    cdef readonly Tag tag
    cdef readonly tuple clues, group
    cdef readonly double weight, forward, backward, chance


@cython.final
cdef class Tagger:
    cdef readonly dict clues, pairs

    @cython.locals(first=Candidate, last=Candidate, candidate=Candidate, starting=list, ending=list)
    cpdef list weigh(self, list candidates, int final, double least=*)
    @cython.locals(alone=dict, rows=list, sums=dict, best=dict, candidate=Candidate, each=Candidate, weight=double)
    cdef list _within_beam(self, list candidates)
    @cython.locals(
        top=double, links=list, sums=list, left=Candidate, right=Candidate, share=double, link=double, by_kind=dict,
        by_form=dict, place=Py_ssize_t,
    )
    cdef list _forward(self, list lefts, list rights)


@cython.locals(
    top=double, shares=list, left=Candidate, right=Candidate, summed=double, probability=double, joint=double,
    row=Py_ssize_t, place=Py_ssize_t,
)
cdef void _backward(list lefts, list rights, list links, double total, double least, list pairs) except *


cdef double _highest(list values) except? -1
cdef double _weight(dict row, label) except? -1


@cython.locals(summed=double, row=dict)
cdef double _sum_over(list rows, label, dict sums) except? -1
