"""Libraries that only some files need."""

import importlib
from typing import Any


def library(module: str, needed_for: str) -> Any:
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ValueError(
            f"reading {needed_for} needs the package {package}; run: pip install {package}"
        ) from None
