"""The caller's problem: its matrices, names, checks and exact costs."""
