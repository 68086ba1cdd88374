"""How rows are distributed given their effects, with one class for each kind of row."""
