"""What a search does with any engine: the loop, the best so far and checkpoints."""
