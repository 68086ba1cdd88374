"""A linear model for every row of a matrix, and the bounds from it. See docs/linear.md."""
