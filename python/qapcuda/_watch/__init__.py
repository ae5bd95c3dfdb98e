"""How a search is watched: the progress line, callbacks and signals."""
