"""Pictures of dependency trees, and of graphs in PENMAN, DMRS and EDS."""
