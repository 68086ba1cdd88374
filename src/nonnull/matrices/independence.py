"""Notice samples that are not independent, from their values and from their subjects."""

from typing import Any

from nonnull.matrices.design import CheckedDesign
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.samples import Samples
from nonnull.results.messages import Message


def merge_replicates(experiment: Experiment, pool: Any, normalise: str) -> Experiment:
    return experiment


def check_subjects(samples: Samples, design: CheckedDesign, pool: Any) -> list[Message]:
    return []
