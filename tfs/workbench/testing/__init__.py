"""What `tfs test` runs: examples, properties and suites."""
