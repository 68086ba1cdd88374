"""A table and a question give a finding: rows, then their model, then the bound."""
