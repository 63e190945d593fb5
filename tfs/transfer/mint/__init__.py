"""Transfer as in MinT (Abb, Buschbeck-Wolf and Tschernitschek 1996): unordered rules, the most specific first."""
