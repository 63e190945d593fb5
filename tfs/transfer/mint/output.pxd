# C types for output.py.

cimport cython

from tfs.structure cimport kernel
from tfs.transfer.mint cimport pass_state


@cython.locals(workspace=kernel.Workspace, application=pass_state.Application, consumer=pass_state.Application)
cpdef dict output_of(pass_state.PassState state, applications)
