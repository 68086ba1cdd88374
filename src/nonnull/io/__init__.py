"""Bytes to rows of cells and numbers, and files written whole. It knows no statistics."""
