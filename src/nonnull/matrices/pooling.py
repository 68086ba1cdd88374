"""Decide which of the input's columns are one sample: its cells, lanes or repeated measures."""

from dataclasses import dataclass
from typing import Any

from nonnull.arrays import Integers
from nonnull.matrices.samples import Samples
from nonnull.results.messages import Message


@dataclass(frozen=True, eq=False)
class Pools:
    """`codes` gives each chosen column its place among the `samples`, or -1 if it is left out.

    It is None if every column is a sample of its own.
    """

    samples: Samples
    codes: Integers | None
    messages: list[Message]


def choose_pools(samples: Samples, pool: Any, are_cells: bool) -> Pools:
    """`pool` is the option. The columns `are_cells` if the input's form says so."""
    return Pools(samples, None, [])
