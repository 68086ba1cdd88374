"""Array types and the checks on arguments that every estimator shares."""

import math
from collections.abc import Collection
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def as_vector(values: ArrayLike, name: str) -> Floats:
    """`values` as a non-empty 1-D float array, copied only if it has to be."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; pass {name}.compressed() instead")
    try:
        if np.iscomplexobj(values):
            raise TypeError("it holds complex numbers")
        vector = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers only: {error}") from None
    if vector.ndim > 1:
        raise ValueError(f"{name} must be one-dimensional, got shape {vector.shape}")
    if vector.size == 0:
        raise ValueError(f"{name} is empty; pass at least one value")
    return np.atleast_1d(vector)


def finite_vector(values: ArrayLike, name: str) -> Floats:
    vector = as_vector(values, name)
    for kind, is_bad in (("NaN", np.isnan), ("infinite", np.isinf)):
        bad = np.flatnonzero(is_bad(vector))
        if bad.size:
            raise ValueError(
                f"{name} holds {bad.size} {kind} value(s), the first at position {bad[0]}; "
                "remove or correct them"
            )
    return vector


def sorted_statistics(x: ArrayLike) -> Floats:
    """In ascending order. That may be `x` itself, so it must not be changed."""
    vector = as_vector(x, "x")
    in_order = all((part[:-1] <= part[1:]).all() for part in (vector[:100], vector))
    ordered = vector if in_order else np.sort(vector)
    # NaN and infinity sort to the ends, which saves a pass over a large input.
    if not (math.isfinite(ordered[0]) and math.isfinite(ordered[-1])):
        finite_vector(vector, "x")
    return ordered


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def check_probability(value: float, name: str) -> None:
    if not (_is_number(value) and 0 < value < 1):
        raise ValueError(f"{name} must be a number strictly between 0 and 1, got {value!r}")


def check_positive(value: float, name: str) -> None:
    if not (_is_number(value) and 0 < value < math.inf):
        raise ValueError(f"{name} must be a positive, finite number, got {value!r}")


def check_whole(value: float, name: str) -> None:
    if not (_is_number(value) and 1 <= value < math.inf and value == int(value)):
        raise ValueError(f"{name} must be a whole number of at least 1, got {value!r}")


def check_choice(value: str, name: str, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}")


def check_flag(value: bool, name: str) -> None:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, got {value!r}")


def frozen(values: ArrayLike) -> NDArray:
    """A read-only copy, for results."""
    array = np.array(values)
    array.flags.writeable = False
    return array
