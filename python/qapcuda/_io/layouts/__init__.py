"""A reader for each layout of a table, and the choice among them."""
