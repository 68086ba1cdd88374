"""Which tool wrote a table, and what its columns mean."""
