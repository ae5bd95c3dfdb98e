"""Proofs that an assignment is the best, and bounds where there is no proof."""
