"""Read users' tables: bytes, then rows, then the columns that a model needs."""
