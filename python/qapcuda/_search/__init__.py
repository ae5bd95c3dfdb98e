"""What a search does, whichever engine it uses and wherever it runs."""
