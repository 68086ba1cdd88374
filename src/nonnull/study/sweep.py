"""Expand an experiment, given as plain values, into its cells."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Plain = dict[str, Any]
# Departures from the model, which the methods are not told about.
VIOLATIONS = ("noise_scale", "noise_df", "correlation", "block_size", "fixed_effects")
_TWO_SPIKES = ("zeta", "effect", "null_effect")
_QUESTIONS = ("thresholds", "relative_thresholds")
_DRAWN = ("family", "sigma", "n", *_TWO_SPIKES, "mixture", *VIOLATIONS)


@dataclass(frozen=True)
class Cell:
    """One combination of an experiment's values.

    `recipe` is all that defines its data, `values` are its columns in tables, and `question`
    holds its thresholds as configured.
    """

    id: str
    recipe: Plain
    values: Plain
    question: Plain


def digest(value: Any) -> str:
    """A short name for plain values."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def canonical(value: float) -> float:
    """One spelling for 1 and 1.0, and for 0.3 and 0.1 + 0.2."""
    return float(f"{value:.12g}") + 0.0


def cases_of(experiment: Plain) -> dict[str, Plain]:
    """Each case's settings over the experiment's own. Without cases there is one, named ""."""
    cases = {name: case for name, case in experiment.get("cases", {}).items() if case is not None}
    merged = {name: experiment | case for name, case in (cases or {"": {}}).items()}
    return {
        name: {key: settings[key] for key in _DRAWN + _QUESTIONS if settings.get(key) is not None}
        for name, settings in merged.items()
    }


def cell_count(settings: Plain) -> int:
    return math.prod(len(values) for _, values in _axes(_drawn(settings)))


def cells_of(experiment: Plain, seed: int) -> list[Cell]:
    return [
        cell
        for case, settings in cases_of(experiment).items()
        for cell in cells_of_case(case, settings, seed)
    ]


def cells_of_case(case: str, settings: Plain, seed: int) -> Iterator[Cell]:
    drawn = _drawn(settings)
    question = {key: settings[key] for key in _QUESTIONS if key in settings}
    if "relative_thresholds" in question and not isinstance(settings.get("effect"), list):
        raise ValueError("relative_thresholds needs zeta and a numeric effect; use thresholds")
    axes = dict(_axes(drawn))
    for choice in itertools.product(*axes.values()):
        values = dict(zip(axes, choice, strict=True))
        recipe = _recipe(_chosen(drawn, values))
        labels = {"case": case} if case else {}
        labels["family"] = drawn["family"]["name"]
        yield Cell(digest([recipe, seed]), recipe, labels | values, question or {"thresholds": [0]})


def matrix_cells(section: Plain, seed: int) -> list[Cell]:
    """Of `correlated_matrices`: one for each share of the variance."""
    fixed = {key: section[key] for key in ("n", "replicates", "zeta", "effect", "factors")}
    recipes = [fixed | {"shared_variance": share} for share in section["shared_variance"]]
    return [Cell(digest([recipe, seed]), recipe, recipe, {"thresholds": [0]}) for recipe in recipes]


def thresholds_of(question: Plain, recipe: Plain) -> list[float]:
    effect = recipe["components"][-1]["effect"]
    relative = [canonical(share * effect) for share in question.get("relative_thresholds", [])]
    return sorted({*map(float, question.get("thresholds", [])), *relative})


def _drawn(settings: Plain) -> Plain:
    drawn = {key: settings[key] for key in _DRAWN if key in settings}
    family = drawn["family"] = dict(drawn.get("family", {"name": "gaussian"}))
    if family["name"] == "gaussian":
        if "sigma" in family and "sigma" in drawn:
            raise ValueError("sigma is given twice; keep the one outside family")
        drawn["sigma"] = family.pop("sigma", drawn.get("sigma", [1.0]))
    else:
        for key in ("sigma", *VIOLATIONS[:-1]):
            if key in drawn:
                raise ValueError(f"{key} applies to the gaussian family only; remove it")
    if "n" not in drawn:
        raise ValueError("n is missing; give the number of hypotheses")
    if "mixture" in drawn and any(key in drawn for key in _TWO_SPIKES):
        raise ValueError("mixture replaces zeta, effect and null_effect; set those to null")
    if "mixture" not in drawn and not ("zeta" in drawn and "effect" in drawn):
        raise ValueError("the effects are missing; give zeta and effect, or a mixture")
    if "block_size" in drawn and "correlation" not in drawn:
        raise ValueError("block_size needs a correlation")
    return drawn


def _children(node: Any, path: str) -> list[tuple[Any, str, Any]]:
    """The key, column name and value of each part of a mapping or a list of components."""
    if isinstance(node, dict):
        return [(key, f"{path}_{key}" if path else key, value) for key, value in node.items()]
    if isinstance(node, list) and isinstance(node[0], dict):
        return [(index, f"{path}_{index + 1}", value) for index, value in enumerate(node)]
    return []


def _axes(node: Any, path: str = "") -> Iterator[tuple[str, list[Any]]]:
    children = _children(node, path)
    if isinstance(node, list) and not children:
        yield path, node
    for _, name, child in children:
        yield from _axes(child, name)


def _chosen(node: Any, values: Plain, path: str = "") -> Any:
    parts = {key: _chosen(child, values, name) for key, name, child in _children(node, path)}
    if isinstance(node, list):
        return list(parts.values()) if parts else values[path]
    return parts if isinstance(node, dict) else node


def _recipe(chosen: Plain) -> Plain:
    components = chosen.get("mixture") or [
        {"effect": chosen.get("null_effect", 0.0)},
        {"weight": chosen["zeta"], "effect": chosen["effect"]},
    ]
    weights = [component.get("weight") for component in components]
    rest = round(1 - sum(weight or 0 for weight in weights), 12)
    if weights.count(None) > 1 or rest < -1e-9 or (None not in weights and rest > 1e-9):
        raise ValueError(
            f"the mixture's weights must sum to 1, and one may be left out to take the rest; "
            f"got {weights}"
        )
    sigma = {"sigma": chosen["sigma"]} if "sigma" in chosen else {}
    return {
        "family": chosen["family"] | sigma,
        "n": chosen["n"],
        "components": [
            {"weight": max(rest, 0.0) if weight is None else weight, "effect": component["effect"]}
            for weight, component in zip(weights, components, strict=True)
        ],
    } | {key: chosen[key] for key in VIOLATIONS if chosen.get(key)}
