"""Guides and peptides that are pooled, control features, and features that one group lacks."""
