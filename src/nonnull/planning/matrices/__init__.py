"""Follow-ups of a pilot matrix, whose rows may be correlated in any way."""
