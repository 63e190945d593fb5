# C types for structure.py.

cimport cython

from tfs.structure cimport kernel

cdef int _ORIGINS_KEPT


@cython.collection_type("mapping")
cdef class FeatureStructure:
    cdef readonly object signature
    cdef readonly bytes graph
    cdef readonly tuple origins
    cdef object __weakref__

    @cython.locals(workspace=kernel.Workspace, offset=int)
    cpdef bint subsumes(self, FeatureStructure other) except -1
    cpdef FeatureStructure unify(self, FeatureStructure other, at=*)


@cython.locals(
    path=tuple, workspace=kernel.Workspace, node=int, root=int, feature=int, graph=bytes, origins=tuple,
    result=FeatureStructure,
)
cpdef FeatureStructure unify(FeatureStructure a, FeatureStructure b, at=*)

@cython.locals(idle=list)
cdef kernel.Workspace _acquire(signature)
cdef void _release(kernel.Workspace workspace) except *
cdef FeatureStructure _in_same_signature(FeatureStructure a, FeatureStructure b)
