"""Long work says how far it is through this logger, at the level INFO."""

import logging

progress = logging.getLogger("nonnull.progress")
