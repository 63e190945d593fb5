"""Reading the files of a TDL grammar, and compiling its types, settings and rules. Nothing here sees an input."""
