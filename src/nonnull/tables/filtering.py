"""Signs that rows were kept or dropped for their results."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from nonnull.arrays import Floats
from nonnull.families.gaussian import stated_sigma
from nonnull.formats.reading import Reading
from nonnull.tables.models import Estimates, Model, PValues
from nonnull.tables.p_value_faults import is_cut_off
from nonnull.tables.row_checks import Values

_FEWEST_ROWS, _FEWEST_WITH_NULLS = 10, 30
# In noise widths. A nearer edge needs more evidence, and chance passes no filter at a further one.
_NEAREST_EDGE, _FURTHEST_EDGE = 1.25, 8


def sign_of_filtering(reading: Reading, values: Values, model: Model, unlisted: int) -> str | None:
    """A gap around the null, with the values crowding against its edge; in words.

    The model's last rows are `unlisted` ones, which make up for a filter on the estimates.
    """
    # A tool's whole table has some null rows, whatever the others are.
    signs, has_nulls = [], reading.format.name is not None
    if isinstance(model, PValues):
        signs.append(_in_p_values(model.values[: model.n - unlisted], 0.5, has_nulls))
        if "beside" in values and not unlisted:
            estimates = values["beside"][np.isfinite(values["beside"])]
            signs.append(_in_estimates(estimates) if estimates.size else None)
    # Beside a statistic, the p-values may be those of its nearer tail, which end at a half.
    signs += [_in_p_values(values[role], 0.45, has_nulls) for role in reading.p_columns]
    if model.has_noise_scale and model.n >= _FEWEST_ROWS:
        signs.append(_in_statistics(model.values / stated_sigma(model.family)))
    if isinstance(model, Estimates) and "value" in values and not reading.odds_ratios:
        signs.append(_in_estimates(values["value"]))
    return next(filter(None, signs), None)


def _in_p_values(p: Floats, mildest_filter: float, has_nulls: bool) -> str | None:
    p = p[(p >= 0) & (p <= 1)]
    if p.size < _FEWEST_ROWS:
        return None
    least, tenth = -ndtri(np.maximum(np.quantile(p, [1, 0.9]), 1e-300) / 2)
    is_sure = has_nulls and p.size >= _FEWEST_WITH_NULLS
    crowded = _NEAREST_EDGE < least < _FURTHEST_EDGE and (tenth < least + 1 or is_sure)
    if crowded or (least < _FURTHEST_EDGE and p.max() <= mildest_filter and is_cut_off(p)):
        return f"no p-value is above {p.max():.2g}"
    return None


def _in_statistics(x: Floats) -> str | None:
    sizes = np.abs(x)
    least, tenth = np.quantile(sizes, [0, 0.1])
    if least <= _NEAREST_EDGE:
        crowded = is_cut_off(2 * ndtr(-sizes[sizes <= least + 0.5]))
    else:
        crowded = least < _FURTHEST_EDGE and tenth < least + min(1, 5 / math.log(x.size) / 1.2)
    if crowded:
        return f"no statistic is within {least:.2g} noise widths of 0"
    if x.size >= 50 and (x.min() >= 0 or x.max() <= 0) and tenth < 0.4:
        return "the statistics start at 0 and have one sign, as chi-square and F ones also do"
    return None


def _in_estimates(estimates: Floats) -> str | None:
    least, tenth, later = np.quantile(np.abs(estimates), [0, 0.1, 0.4])
    # Large effects of one size also leave a gap, but thin out towards it.
    crowded = tenth < 1.2 * least and tenth - least <= later - tenth
    if crowded and estimates.size >= 50 and estimates.min() < 0 < estimates.max():
        return f"no estimate is within {least:.2g} of 0"
    return None
