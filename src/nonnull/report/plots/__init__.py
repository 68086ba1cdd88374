"""The figures of results. Matplotlib is slow to load, so these are imported when drawn."""
