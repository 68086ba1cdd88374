"""Frozen records of what was found. They compute nothing, and `report` words them."""
