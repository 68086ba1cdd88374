"""A matrix with its design, and what every bound needs to know of its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.relabelling.design import Design
from nonnull.relabelling.fit import Fit
from nonnull.relabelling.scores import z_scores
from nonnull.relabelling.variances import Errors, Imbalance, Prior

# Relabelled scores are in single precision. A tie with them must never go to the real labels.
_ROUNDING = 1 - 1e-4
# Up to this z, rows whose own ratio of noise flatters them are offset by those that it harms.
_BULK = 2.25


@dataclass(frozen=True, eq=False)
class Matrix:
    """`values` has a row for each feature. Of rows that tie, the lower `tie_break` ranks first."""

    values: Floats
    design: Design
    tie_break: Integers

    @property
    def n(self) -> int:
        return len(self.values)

    @cached_property
    def fit(self) -> Fit:
        return Fit.of(self.values, self.design)

    @cached_property
    def imbalance(self) -> Imbalance:
        return Imbalance.fit(self.fit, self.design.is_treated)

    @cached_property
    def blind_prior(self) -> Prior:
        """From the rows' total variances, which are the same under every labelling."""
        fit = self.fit
        return Prior.fit(fit.total, np.where(fit.df > 0, fit.df + 1, 0), fit.level)

    @cached_property
    def residual_prior(self) -> Prior:
        """The usual one, from the variances within groups."""
        fit = self.fit
        return Prior.fit(fit.residual, fit.df * fit.has_estimate, fit.level)

    def evidence(self, threshold: float, sign: int, prior: Prior) -> Floats:
        """Each row's z for an effect beyond the threshold, which is a distance along `sign`.

        Unequal noise in the groups only ever lowers it, which keeps an exact test valid.
        """
        beyond = (sign * self.fit.effect if sign else np.abs(self.fit.effect)) - threshold
        shared, own = (
            z_scores(beyond / errors.se, errors.df)
            for errors in (
                Errors.of(self.fit, prior, self.imbalance.shared),
                Errors.of(self.fit, prior, self.imbalance.own),
            )
        )
        return (_ROUNDING * np.minimum(shared, np.maximum(own, _BULK))).astype(np.float32)

    def some_rows(self, most: int) -> Integers:
        """Spread over all levels, and the same rows in whatever order they came."""
        return self.strongest_first(self.fit.level.astype(np.float32))[:: -(-self.n // most)]

    def strongest_first(self, *keys: Floats) -> Integers:
        """By the first key, with ties settled by the next."""
        return np.lexsort((self.tie_break, *(-key for key in reversed(keys))))
