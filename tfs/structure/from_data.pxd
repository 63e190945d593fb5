# C types for from_data.py.

cimport cython

from tfs.structure.kernel cimport Workspace

cdef int _ATOM


@cython.final
cdef class DataReader:
    cdef readonly Workspace workspace
    cdef readonly object signature
    cdef readonly int root
    cdef dict _features, _types, _seen
    cdef public object language
    cdef public list surroundings
    cdef list _todo, _atoms, _structures
    cdef int _string, _integer

    cdef _read_atom(self, value, int node, trail)
    cdef _read(self, value, int node, trail)
    cdef bint _is_new(self, key, value, int node, trail) except -1
    @cython.locals(feature=int)
    cdef _read_dict(self, mapping, int node, trail)
    @cython.locals(value=int)
    cpdef int descend(self, int node, int feature, trail) except -1
    @cython.locals(type_=int)
    cdef bint _takes(self, value, int node) except -1
    cdef _narrow(self, int node, int type_, trail, what)
