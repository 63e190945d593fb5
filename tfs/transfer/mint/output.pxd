# C types for output.py.

cimport cython

from tfs.structure cimport kernel
from tfs.transfer.mint cimport frame as frames


@cython.locals(workspace=kernel.Workspace, one=frames.Application, taker=frames.Application)
cpdef dict output_of(frames.Frame frame, applications)
