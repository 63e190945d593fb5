"""DELPH-IN grammars, which are written in TDL. `reading` compiles their files, and `runtime` processes their inputs."""
