"""Transfer after MinT (Abb, Buschbeck-Wolf and Tschernitschek 1996): index, match, select, build."""
