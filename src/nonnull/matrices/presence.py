"""Features that are present in one of two groups only."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nonnull.matrices.design import CheckedDesign
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.normalising import Normalised
from nonnull.results.messages import Message


@dataclass(frozen=True, eq=False)
class Presence:
    table: pd.DataFrame
    messages: list[Message]


def find_presence(
    experiment: Experiment, normalised: Normalised, design: CheckedDesign
) -> Presence:
    return Presence(pd.DataFrame({"feature": np.array([], object), "present_in": []}), [])
