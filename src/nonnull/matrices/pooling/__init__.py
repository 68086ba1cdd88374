"""Cells, lanes and repeats that are one sample: which they are, and their values."""
