"""Plan follow-ups and pilots."""
