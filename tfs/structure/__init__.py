"""Feature structures: unification, subsumption, generalisation, constraints and printing."""
