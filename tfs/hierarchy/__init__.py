"""Types as sets: meet, join, complement and subsumption."""
