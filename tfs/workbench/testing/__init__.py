"""`tfs test`: running a grammar's examples, checking properties on generated inputs, and comparing runs of a suite."""
