# C types for chart.py.

cimport cython

from tfs.structure cimport kernel


@cython.final
cdef class ChartRule:
    cdef readonly object item, name, calls, covered, fault
    cdef readonly bytes graph, vector
    cdef readonly int mother, key_type, rightward
    cdef readonly bint spanning, needs_left, needs_right
    cdef readonly tuple order, offsets, feeders


@cython.final
cdef class Edge:
    cdef readonly bytes graph, vector
    cdef readonly int start, end, empties, solution, chain
    cdef readonly object covered, word, item, production, packed
    cdef readonly tuple daughters
    cdef readonly bint taken_up, is_packed


@cython.final
cdef class Active:
    cdef readonly ChartRule rule
    cdef readonly tuple found
    cdef readonly int start, end, empties
    cdef readonly object covered
    cdef readonly bytes vector


cdef class Chart:
    cdef readonly object deriver, filters, budget
    cdef readonly kernel.Workspace workspace
    cdef readonly dict cells
    cdef public bint drops_cycles, has_empty_edges
    cdef public int final
    cdef public list may_begin, may_end
    cdef bytes _paths, _restrictor
    cdef int _samples
    cdef int _longest_chain
    cdef unsigned int _extensions
    cdef list _clashes, _sizes, _rules
    cdef dict _agenda, _rules_by_type
    cdef long long _floor
    cdef bint _has_calls
    cdef frozenset _below_calls

    @cython.locals(workspace=kernel.Workspace)
    cdef void _prepare(self, item) except *
    cpdef size_of(self, Edge edge)
    cpdef bint admits(self, Edge edge) except -1
    cpdef list file_passive(self, Edge edge, int node)
    cpdef list file_active(self, Active active, int node)
    @cython.locals(workspace=kernel.Workspace, edge=Edge, node=int)
    cpdef void add_word(self, word, int start, int end, int empties) except *
    @cython.locals(edge=Edge)
    cpdef void fill(self) except *
    @cython.locals(
        workspace=kernel.Workspace, node=int, waiting=list, mark=cython.longlong, active=Active, rule=ChartRule,
        base=int, place=int, daughter=Edge, empty=Active,
    )
    cdef void _take_up(self, Edge edge) except *
    @cython.locals(found=list, rule=ChartRule)
    cdef list _rules_for(self, int type_)
    @cython.locals(left=bint, right=bint)
    cdef bint _has_room(self, ChartRule rule, Edge key) noexcept
    cdef bint _keeps_borders(self, ChartRule rule, int place, Edge edge) except -1
    cdef bint _may_extend(self, Active active, Edge edge) except -1
    @cython.locals(feeders=dict)
    cdef bint _may_feed(self, Edge edge, ChartRule rule, int place, covered) except -1
    @cython.locals(
        workspace=kernel.Workspace, rule=ChartRule, place=int, start=int, end=int, after=Active, mark=cython.longlong,
        partner=Edge,
    )
    cdef void _extend(self, Active active, int base, Edge edge, int node) except *
    cdef void _complete(self, Active active, int base) except *
    @cython.locals(rule=ChartRule, graph=bytes, edge=Edge, key=int, daughter=Edge)
    cdef void _add_phrase(self, Active active, int base, int solution) except *
    @cython.locals(workspace=kernel.Workspace, cell=list, other=Edge, is_host=bint, order=int)
    cdef void _add(self, Edge edge) except *
    cdef bint _subsumes(self, Edge general, Edge specific) except -1


cdef void _pack(Edge host, Edge edge) except *


@cython.locals(todo=list, seen=set, current=Edge, variant=Edge, daughter=Edge)
cdef bint _is_below(Edge host, Edge edge) except -1
