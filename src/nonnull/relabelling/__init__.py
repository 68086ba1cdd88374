"""Bounds from a matrix, calibrated by relabelling its samples."""
