"""The caller's problem: checked, costed exactly and reduced to the engine's form."""
