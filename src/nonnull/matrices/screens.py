"""Features that are pooled into genes or proteins, and those that are known not to change."""

from dataclasses import dataclass
from typing import Any

from nonnull.matrices.experiment import Experiment


@dataclass(frozen=True, eq=False)
class Screen:
    pass


def read_screen(experiment: Experiment, pool_features: Any, control_features: Any) -> Screen:
    return Screen()
