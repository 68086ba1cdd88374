"""Text, pages and figures. They take plain values, so any layer may use them."""
