"""What the solver needs from a family, with defaults that need only its CDF."""

import math
from abc import ABC, abstractmethod

import numpy as np

from nonnull.arrays import Floats

_LARGEST = 1e150


class Family(ABC):
    """A one-parameter family of distributions for a test statistic.

    To define a family, subclass this and write `cdf`. Larger effects must give larger statistics:
    at each `x`, `cdf(x, effect)` must be continuous and non-increasing in the effect. A subclass
    may also override `p_value`, `sample`, `check_statistics`, `chord_error`, `typical_effect` and
    `starting_effects`. Only `cdf` and `chord_error` bear on a bound's validity.

    Attributes
    ----------
    effect_range : tuple of float
        The smallest and the largest possible effect. The default is the whole real line.
    discrete : bool
        True if the statistic is an integer, and False (the default) if it is continuous.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> class Exponential(nonnull.Family):
    ...     effect_range = (0, np.inf)
    ...     def cdf(self, x, effect):
    ...         return 1 - np.exp(-x / effect)
    >>> x = np.random.default_rng(0).exponential([1] * 1500 + [10] * 500)
    >>> bool(0.1 < nonnull.lower_bound(x, Exponential(), thresholds=[1]).fraction[0] < 0.25)
    True
    """

    effect_range: tuple[float, float] = (-math.inf, math.inf)
    discrete: bool = False

    @abstractmethod
    def cdf(self, x: Floats, effect: Floats) -> Floats:
        """Evaluate the cumulative distribution function of the statistic.

        Parameters
        ----------
        x : ndarray
            Values of the statistic.
        effect : ndarray
            Effects, which broadcast against `x`.

        Returns
        -------
        ndarray
            P(statistic <= x) at each effect.
        """

    def p_value(self, x: Floats, effect: Floats | float) -> Floats:
        """Compute the upper-tail p-value of a statistic.

        Parameters
        ----------
        x : ndarray
            Values of the statistic.
        effect : ndarray or float
            The effects under the null hypothesis, which broadcast against `x`.

        Returns
        -------
        ndarray
            P(statistic >= x) at each effect.
        """
        return 1 - self.checked_cdf(self.just_below(x), np.asarray(effect, dtype=float))

    def sample(self, effects: Floats, rng: np.random.Generator) -> Floats:
        """Draw random statistics. Only simulations need this.

        Parameters
        ----------
        effects : ndarray
            The true effects.
        rng : numpy.random.Generator
            The source of randomness.

        Returns
        -------
        ndarray
            One statistic for each effect.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a sample method to be simulated")

    def just_below(self, x: Floats) -> Floats:
        """Find the points at which the CDF equals P(statistic < x).

        Parameters
        ----------
        x : ndarray
            Values of the statistic.

        Returns
        -------
        ndarray
            `x - 1` for a discrete family, and `x` for a continuous one.
        """
        return x - 1 if self.discrete else x

    def check_statistics(self, ordered: Floats) -> None:
        """Check that the family could have produced the statistics.

        Parameters
        ----------
        ordered : ndarray
            The statistics, in increasing order.

        Raises
        ------
        ValueError
            If a statistic is impossible under every effect.
        """
        if self.discrete:
            fractional = ordered[ordered != np.floor(ordered)]
            if fractional.size:
                raise ValueError(
                    f"{type(self).__name__} counts must be whole numbers, got {fractional[0]:g}; "
                    "pass raw counts, not normalised ones"
                )

    def checked_cdf(self, x: Floats, effect: Floats) -> Floats:
        """Evaluate `cdf`, check it, and extend it to the ends of `effect_range`.

        Parameters
        ----------
        x : ndarray
            Values of the statistic.
        effect : ndarray
            Effects, which broadcast against `x`.

        Returns
        -------
        ndarray
            P(statistic <= x) at each effect.

        Raises
        ------
        ValueError
            If `cdf` gives a value that is not a probability.
        """
        with np.errstate(all="ignore"):
            values = np.asarray(self.cdf(x, effect), dtype=float)
        low, high = self.effect_range
        undefined = np.isnan(values) | np.isinf(effect)
        # No CDF lies beyond 1 or 0, so these stand-ins can only lower a bound.
        values = np.where(undefined & (effect <= low), 1.0, values)
        values = np.where(undefined & (effect >= high), 0.0, values)
        invalid = ~((values >= -1e-12) & (values <= 1 + 1e-12))
        if invalid.any():
            x, effect = (np.broadcast_to(a, values.shape)[invalid][0] for a in (x, effect))
            raise ValueError(
                f"{type(self).__name__}.cdf gave {values[invalid][0]:g} at x={x:g}, "
                f"effect={effect:g}; it must give a probability for every effect in effect_range"
            )
        return values

    def chord_error(self, effects: Floats) -> Floats | None:
        """Bound the error of interpolating the CDF linearly between neighbouring effects.

        The certificate trusts this bound, so it must not be too low.

        Parameters
        ----------
        effects : ndarray
            Effects, with neighbours along the last axis.

        Returns
        -------
        ndarray or None
            For each pair of neighbours, how far any CDF value can stray from its chord. None means
            that this is unknown: the certificate then rests on monotonicity alone, and is slower.
        """
        return None

    def typical_effect(self, x: Floats) -> Floats:
        """Find the effect under which each statistic is near the median.

        Parameters
        ----------
        x : ndarray
            Values of the statistic.

        Returns
        -------
        ndarray
            One effect for each statistic.
        """
        return self._effect_at(x, np.array(0.5))

    def starting_effects(self, x: Floats) -> Floats:
        """Choose the effects from which the solver starts its search.

        Parameters
        ----------
        x : ndarray
            The statistics, in increasing order.

        Returns
        -------
        ndarray
            Increasing effects that roughly cover the statistics.
        """
        x = np.unique(x[np.linspace(0, x.size - 1, 48).astype(int)])
        levels = np.array([1e-12, 1e-6, 1e-3, 0.05, 0.95, 1 - 1e-3, 1 - 1e-6, 1 - 1e-12])
        outer = self._effect_at(x[[0, -1], None], levels)
        effects = np.unique(np.concatenate([self.typical_effect(x), outer.ravel()]))
        ends = np.clip(self.effect_range, -1e6, 1e6)
        low, high = np.arcsinh(ends)
        probes = np.union1d(effects, np.sinh(np.linspace(low, high, 200)[1:-1]))
        if (np.diff(self.checked_cdf(x[:, None], probes), axis=1) > 1e-9).any():
            raise ValueError(
                f"{type(self).__name__}.cdf rises with the effect; choose the parameter so that "
                "larger effects give larger statistics (a mean in place of a rate, say)"
            )
        return effects

    def _effect_at(self, x: Floats, level: Floats) -> Floats:
        """Solve cdf(x, effect) = level, by bisection on a scale that spans all magnitudes."""
        ends = np.clip(self.effect_range, -_LARGEST, _LARGEST)
        shape = np.broadcast_shapes(x.shape, level.shape)
        low, high = (np.full(shape, end) for end in np.arcsinh(ends))
        for _ in range(64):
            middle = (low + high) / 2
            too_small = self.checked_cdf(x, np.clip(np.sinh(middle), *ends)) > level
            low, high = np.where(too_small, middle, low), np.where(too_small, high, middle)
        return np.clip(np.sinh(high), *ends)


def describe(family: Family) -> str:
    """For messages. A user's class may have no repr of its own."""
    has_own_repr = type(family).__repr__ is not object.__repr__
    return repr(family) if has_own_repr else type(family).__name__
