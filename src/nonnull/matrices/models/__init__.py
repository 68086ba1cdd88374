"""From a formula, or groups and blocks, to a checked design for each contrast."""
