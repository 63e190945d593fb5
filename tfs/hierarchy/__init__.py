"""Type hierarchies. A type denotes a set of objects, so meet is intersection and subsumption is inclusion."""
