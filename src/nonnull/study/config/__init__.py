"""`config.yaml`: its keys, how it is read and merged, and what is checked."""
