# C types for lists.py.

cimport cython

from tfs.structure cimport kernel


@cython.locals(rest=int, cell=int)
cpdef int make_list(kernel.Workspace workspace, items) except -1
@cython.locals(items=dict, first=int)
cpdef list items_of(kernel.Workspace workspace, int node)
