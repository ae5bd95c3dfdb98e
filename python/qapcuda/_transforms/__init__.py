"""Problems that the engines do not take, each turned into one that they do."""
