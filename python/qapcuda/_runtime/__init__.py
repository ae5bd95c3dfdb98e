"""Where a search runs: devices, executors and Dask."""
