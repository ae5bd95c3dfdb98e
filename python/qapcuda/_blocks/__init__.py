"""Facilities of several cells, as a layer over the search for those of one."""
