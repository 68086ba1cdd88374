"""Answers from a table: the mathematics, with what was read, assumed and noticed."""
