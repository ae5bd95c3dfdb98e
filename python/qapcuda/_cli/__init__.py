"""The `qapcuda` command, a client of the public functions."""
