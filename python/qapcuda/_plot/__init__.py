"""The pictures behind `qapcuda.plot`. Importing these needs matplotlib."""
