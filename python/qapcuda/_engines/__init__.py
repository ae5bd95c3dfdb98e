"""The kinds of search. Each module has an `EngineSpec`, and `choice` has the table of them."""
