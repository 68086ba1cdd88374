"""The estimators: arrays in, a bound out."""
