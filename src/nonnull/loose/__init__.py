"""Bounds for statistics that no single family describes."""
