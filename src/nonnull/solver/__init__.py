"""Minimise the mean of a target over a region, and certify the result."""
