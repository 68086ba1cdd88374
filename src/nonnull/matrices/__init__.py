"""A matrix of features by samples, and its design, give a finding."""
