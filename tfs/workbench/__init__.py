"""The rule writer's tools: `tfs check`, `tfs test` and `tfs why`."""
