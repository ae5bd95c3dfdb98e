"""The façade: `solve`, `match`, `check`, the SciPy call and `Result`."""
