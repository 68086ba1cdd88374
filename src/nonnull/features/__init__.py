"""Features by name: the counts in sets of them, and their top lists."""
