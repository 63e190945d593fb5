"""MRS rewrite rules (Oepen et al. 2004), which the LKB applies one after another in the order of their files.

A rule removes the relations that its INPUT matches and adds those of its OUTPUT, provided that its CONTEXT matches too
and its FILTER does not. Trigger rules and idiom rules have the same form, and use the same `matcher`.
"""
