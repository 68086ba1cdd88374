"""How large a pilot has to be."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from nonnull.arrays import Floats, Integers, check_positive, check_whole, frozen
from nonnull.bounds.estimator import lower_bound
from nonnull.errors import ModelMismatchError
from nonnull.families import Gaussian
from nonnull.progress import progress
from nonnull.theory import PilotRequirement, pilot_requirement

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

MOST_SIMULATED = 10**6
MOST_SIMULATIONS = 10_000
_MOST_CANDIDATES = 10
# With a bound of fewer effects than this, a follow-up can miss them all by chance.
_USEFUL_COUNT = 8


@dataclass(frozen=True, eq=False)
class PilotSizes:
    """Ways to spend a pilot's budget, and how each did in simulation.

    Each array has one entry for each design.

    Attributes
    ----------
    hypotheses : ndarray of int
        How many hypotheses to sample at random.
    replicates : ndarray of int
        How many replicates each of them gets.
    cost : ndarray of float
        The cost of the design.
    detection_rate : ndarray of float
        The share of simulations in which the sharp bound at threshold 0 was positive.
    median_fraction : ndarray of float
        The median of that bound.
    meets_proposition : ndarray of bool
        Whether the paper's Proposition 3.1 guarantees detection with probability 1 - alpha.
    requirement : PilotRequirement
        What that proposition asks for.
    fraction : float
        The true fraction of effects in the simulations.
    best : int
        The index of the recommended design. It has the highest median bound among those whose
        detection rate is within 0.03 of the highest.

    Examples
    --------
    >>> import nonnull
    >>> sizes = nonnull.size_pilot(0.2, 1, budget=2000, total=500, simulations=5)
    >>> sizes.hypotheses[:3], sizes.replicates[:3]
    (array([500, 250, 125]), array([ 4,  8, 16]))
    >>> sizes.meets_proposition[:3]
    array([ True, False, False])
    """

    hypotheses: Integers
    replicates: Integers
    cost: Floats
    detection_rate: Floats
    median_fraction: Floats
    requirement: PilotRequirement
    fraction: float

    @property
    def meets_proposition(self) -> np.ndarray:
        spent = self.hypotheses * self.replicates
        return (self.hypotheses >= self.requirement.hypotheses) & (spent >= self.requirement.budget)

    @property
    def best(self) -> int:
        """The highest bound among those that detect about as often as any does."""
        reliable = self.detection_rate >= self.detection_rate.max() - 0.03
        return int(np.lexsort([self.detection_rate, self.median_fraction, reliable])[-1])

    def to_frame(self) -> "pd.DataFrame":
        """Return the designs as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each design, with a column for each of the array attributes.
        """
        import pandas as pd

        names = "hypotheses replicates cost detection_rate median_fraction meets_proposition"
        return pd.DataFrame({name: getattr(self, name) for name in names.split()})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot each design's detection rate, and its median bound as a share of the truth.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from nonnull.report.plots.plans import plot_pilot_sizes

        return plot_pilot_sizes(self.to_frame(), self.fraction, self.best, ax)


def size_pilot(
    fraction: float,
    effect: float,
    budget: float,
    *,
    sigma: float = 1.0,
    cost_per_replicate: float = 1.0,
    total: int | None = None,
    alpha: float = 0.05,
    simulations: int = 100,
) -> PilotSizes:
    """Split a pilot's budget between hypotheses and replicates, by simulation.

    Parameters
    ----------
    fraction : float
        The smallest fraction of non-null hypotheses that is worth finding.
    effect : float
        The smallest effect that is worth finding, in the same units as `sigma`.
    budget : float
        The most that the pilot may cost.
    sigma : float, default 1.0
        The standard deviation of one replicate's Gaussian noise.
    cost_per_replicate : float, default 1.0
        The cost of one replicate of one hypothesis.
    total : int, optional
        How many hypotheses there are to sample from. No design samples more than a million.
    alpha : float, default 0.05
        The largest allowed probability that the bound is too high.
    simulations : int, default 100
        How many pilots to simulate for each design, up to 10,000.

    Returns
    -------
    PilotSizes
        Up to 10 designs, with their results and the index of the best.

    Raises
    ------
    ValueError
        If an argument is invalid, or the budget does not pay for one replicate.

    References
    ----------
    Brennan, Korlakai Vinayak and Jamieson (2020). "Estimating the number and effect sizes of
    non-null hypotheses." ICML. https://arxiv.org/abs/2002.07297

    Examples
    --------
    >>> sizes = size_pilot(0.1, 1, budget=8000, total=2000, simulations=20)
    >>> int(sizes.hypotheses[sizes.best]), int(sizes.replicates[sizes.best])
    (1000, 8)
    """
    check_positive(budget, "budget")
    check_positive(cost_per_replicate, "cost_per_replicate")
    check_whole(simulations, "simulations")
    check_whole(1 if total is None else total, "total")
    if simulations > MOST_SIMULATIONS:
        raise ValueError(f"simulations must be at most {MOST_SIMULATIONS:,}, got {simulations:,}")
    check_positive(fraction, "fraction")
    check_positive(effect, "effect")
    check_positive(sigma, "sigma")
    if not (fraction >= 1e-9 and 1e-6 <= effect / sigma <= 1e6):
        raise ValueError("fraction must be at least 1e-9, and effect / sigma between 1e-6 and 1e6")
    requirement = pilot_requirement(fraction, effect, sigma=sigma, delta=alpha)
    affordable = budget / cost_per_replicate * (1 + 1e-12)
    if not 1 <= affordable <= 1e15:
        raise ValueError(f"the budget must pay for 1 to 1e15 replicates, not {affordable:.3g}")
    designs = _candidates(int(affordable), min(total or MOST_SIMULATED, MOST_SIMULATED), fraction)
    rng, bounds = np.random.default_rng(0), np.zeros((len(designs), int(simulations)))
    for index, (hypotheses, replicates) in enumerate(designs):
        for trial in range(int(simulations)):
            progress.info(f"Simulating design {index + 1} of {len(designs)}")
            scores = rng.standard_normal(hypotheses)
            scores[: rng.binomial(hypotheses, fraction)] += effect / sigma * math.sqrt(replicates)
            bounds[index, trial] = _bound_or_zero(scores, alpha)
    sizes, repeats = np.array(designs, dtype=np.int64).T
    return PilotSizes(
        frozen(sizes),
        frozen(repeats),
        frozen(sizes * repeats * float(cost_per_replicate)),
        frozen((bounds > 0).mean(axis=1)),
        frozen(np.median(bounds, axis=1)),
        requirement,
        fraction,
    )


def _candidates(affordable: int, most: int, fraction: float) -> list[tuple[int, int]]:
    """From as many hypotheses as possible, halving until few would be non-null."""
    replicates = max(affordable // int(most), 1)
    designs: list[tuple[int, int]] = []
    while len(designs) < _MOST_CANDIDATES and replicates <= affordable:
        hypotheses = min(affordable // replicates, int(most))
        if designs and hypotheses * fraction < 2:
            break
        designs.append((hypotheses, replicates))
        replicates *= 2
    return designs


def _bound_or_zero(scores: Floats, alpha: float) -> float:
    try:
        return float(lower_bound(scores, Gaussian(), 0, alpha).fraction[0])
    except ModelMismatchError:
        return 0.0


def larger_pilots(n: int, replicates: float, alpha: float) -> str:
    """In words, the pilots that would show effects half as large as this pilot's noise."""
    sized = min(n, MOST_SIMULATED)
    needs = [
        f"{math.ceil(replicates * (effect / 0.5) ** 2):,} replicates if they are {share:.0%} of all"
        for share in (0.1, 0.01)
        if (effect := _least_visible(sized, share, alpha))
    ]
    by_theory = pilot_requirement(0.1, 0.5 / math.sqrt(replicates), delta=alpha)
    projection = (
        f"For an even chance of a guarantee, a pilot of these {n:,} hypotheses would need about "
        f"{', and '.join(needs)} (projected). "
        if needs
        else f"With only {n:,} hypotheses, more replicates would not help. "
    )
    return (
        f"Suppose that the effects worth finding are half as large as this pilot's noise. "
        f"{projection}Proposition 3.1 detects 10% of such effects with {by_theory.hypotheses:,} "
        f"hypotheses and {by_theory.budget:,} replicates in all. `nonnull pilot` sizes other cases."
    )


def _least_visible(n: int, fraction: float, alpha: float) -> float | None:
    """The effect at which a pilot that falls exactly on its quantiles shows a useful count."""
    real = round(n * fraction)
    nulls, others = (ndtri((np.arange(size) + 0.5) / max(size, 1)) for size in (n - real, real))

    def visible(effect: float) -> bool:
        return n * _bound_or_zero(np.concatenate([nulls, others + effect]), alpha) >= _USEFUL_COUNT

    low, high = 0.02, 8.0
    if not visible(high):
        return None
    for _ in range(9):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if visible(middle) else (middle, high)
    return high
