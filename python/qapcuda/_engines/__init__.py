"""The kinds of search. Each module prepares an `Engine` for a reduced problem."""
