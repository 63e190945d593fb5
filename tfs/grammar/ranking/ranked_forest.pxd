# C types for ranked_forest.py.

cimport cython

from tfs.grammar cimport chart
from tfs.grammar.forest cimport Forest, Way
from tfs.grammar.ranking.scorer cimport Fringe, LocalTree, Scorer


@cython.final
cdef class _Context:
    cdef readonly tuple ancestors
    cdef readonly dict below


@cython.final
cdef class _Group:
    cdef readonly dict contexts
    cdef readonly object label
    cdef readonly Fringe fringe
    cdef readonly list steps, best


@cython.final
cdef class _Step:
    cdef readonly chart.Edge edge
    cdef readonly tuple daughters, trees
    cdef readonly double bonus

    @cython.locals(bonus=double, tree=LocalTree)
    cdef double bonus_in(self, _Context context) except? -1


cdef class RankedForest(Forest):
    cdef object _model
    cdef Scorer _scorer
    cdef Py_ssize_t _depth
    cdef dict _groups, _contexts, _derived

    @cython.locals(edge=chart.Edge, edges=list, group=_Group)
    cpdef list tops(self, list roots)
    @cython.locals(group=_Group, context=_Context, step=_Step, found=list)
    cpdef list ways(self, node)
    @cython.locals(group=_Group)
    cpdef double bound(self, node) except? -1
    cpdef derive(self, chart.Edge edge, list daughters)
    @cython.locals(
        scorer=Scorer, contexts=dict, groups=dict, variant=chart.Edge, bonus=double, across=double, trees=tuple,
        fringe=Fringe, daughters=tuple, labels=list, group=_Group, place=Py_ssize_t,
    )
    cdef void _divide(self, chart.Edge edge) except *
    @cython.locals(group=_Group)
    cdef dict _contexts_of(self, chart.Edge edge)
    @cython.locals(own=dict, by_label=dict, variant=chart.Edge, contexts=dict)
    cdef void _hand_down_contexts(self, chart.Edge edge) except *
    @cython.locals(
        group=_Group, daughter=_Group, context=_Context, below=_Context, best=double, score=double, weight=double,
        step=_Step, variant=chart.Edge,
    )
    cdef void _score(self, chart.Edge edge) except *
    @cython.locals(found=_Context)
    cdef _Context _below(self, _Context context, label)
    cdef _Context _context(self, tuple ancestors)


@cython.locals(group=_Group)
cdef _Group _group_in(dict groups, dict contexts, label, Fringe fringe)


@cython.locals(done=dict, todo=list, edge=chart.Edge, variant=chart.Edge, waiting=Py_ssize_t)
cdef list _bottom_up(list roots)
