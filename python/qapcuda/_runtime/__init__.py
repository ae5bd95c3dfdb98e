"""Where and for how long a search runs: limits, the monitor, devices, islands and executors."""
