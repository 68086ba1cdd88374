"""The kinds of value in the config. YAML and `--config` hand many numbers over as text."""

import math
import re
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from nonnull.study.sweep import canonical

MOST_STEPS = 10_000
_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NOTHING = ("", "~", "null", "none", "false", "off", "no")
T = TypeVar("T")


def to_number(value: Any) -> int | float:
    if isinstance(value, str):
        text = value.strip().replace("\N{MINUS SIGN}", "-")
        if _NUMBER.fullmatch(text):
            value = int(text) if text.lstrip("+-").replace("_", "").isdigit() else float(text)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"must be a number such as 0.05, 1e4 or 10_000, got {value!r}")
    if not abs(value) < 1e300:
        raise ValueError(f"must be finite, got {value!r}")
    return value


def _to_whole(value: Any) -> int:
    number = to_number(value)
    if number != int(number):
        raise ValueError(f"must be a whole number, got {value!r}")
    return int(number)


def _to_list(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return _steps(value)
    return list(value) if isinstance(value, list | tuple) else [value]


def _to_sizes(value: Any) -> list[Any]:
    return [round(size) for size in _steps(value)] if isinstance(value, dict) else _to_list(value)


def _steps(span: dict[str, Any]) -> list[float]:
    spacing = span.get("spacing", "linear")
    if set(span) - {"spacing"} != {"from", "to", "steps"} or spacing not in ("linear", "log"):
        raise ValueError(
            "a range needs the keys from, to and steps, and may have spacing: linear or log; "
            f"got {span!r}"
        )
    start, stop, steps = to_number(span["from"]), to_number(span["to"]), _to_whole(span["steps"])
    if not 2 <= steps <= MOST_STEPS:
        raise ValueError(f"steps must be between 2 and {MOST_STEPS:,}, got {steps:,}")
    shares = [step / (steps - 1) for step in range(steps)]
    if spacing == "linear":
        scale = max(abs(start), abs(stop), 1e-300)
        values = [start + share * (stop - start) for share in shares]
        return [canonical(value) if abs(value) > 1e-14 * scale else 0.0 for value in values]
    if min(start, stop) <= 0:
        raise ValueError("a range with log spacing needs from and to above 0")
    return [canonical(start * math.pow(stop / start, share)) for share in shares]


def _distinct(values: list[T]) -> list[T]:
    return list(dict.fromkeys(values))


def is_off(value: Any) -> bool:
    return value is None or value is False or (isinstance(value, str) and value.lower() in _NOTHING)


def _none_if_off(value: Any) -> Any:
    return None if is_off(value) else value


Number = Annotated[float, BeforeValidator(to_number), AfterValidator(canonical)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Level = Annotated[Number, Field(gt=0, lt=1)]
Whole = Annotated[int, BeforeValidator(_to_whole)]
Count = Annotated[Whole, Field(ge=1)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,59}$")]

# One value, a list, or {from, to, steps}; always a list once read.
Many = Annotated[list[T], Field(min_length=1), BeforeValidator(_to_list), AfterValidator(_distinct)]
Sizes = Annotated[
    list[T], Field(min_length=1), BeforeValidator(_to_sizes), AfterValidator(_distinct)
]
OrOff = Annotated[T | None, BeforeValidator(_none_if_off)]
