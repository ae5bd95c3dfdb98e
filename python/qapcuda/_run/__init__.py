"""Running a search: devices, islands, executors, checkpoints and progress."""
