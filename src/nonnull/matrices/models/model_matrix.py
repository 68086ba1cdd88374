"""The columns that a model's terms give, in treatment coding, as R's `model.matrix` has them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from formulaic import Formula

from nonnull.arrays import Floats
from nonnull.matrices.metadata import Column
from nonnull.matrices.models.formula import Term, Variable

# formulaic sees only names such as v0, and levels such as 1, so none of the user's text is run.
_PART = re.compile(r"v(\d+)(?:\[(T\.)?(\d+)\])?")


@dataclass(frozen=True)
class Part:
    """One variable's part in a coefficient: a number's slope, or else a factor's `level`.

    A level with a `baseline` is compared with it. One without only says where the rest applies.
    """

    variable: Variable
    level: str | None = None
    baseline: str | None = None


@dataclass(frozen=True, eq=False)
class Coefficient:
    parts: tuple[Part, ...]
    column: Floats

    @property
    def variables(self) -> set[Variable]:
        return {part.variable for part in self.parts}

    @property
    def name(self) -> str:
        return ":".join(
            str(part.variable) + ("" if part.level is None else f"={part.level}")
            for part in self.parts
        )


def coefficients(
    terms: list[Term], columns: dict[str, Column], levels: dict[str, list[str]]
) -> list[Coefficient]:
    """All but the intercept. `levels` has those of each factor, with its baseline first."""
    variables = list(dict.fromkeys(variable for term in terms for variable in term))
    if not variables:
        return []
    factors, numbers = {}, {}
    for i, variable in enumerate(variables):
        cells, known = columns[variable.heading].cells, levels.get(variable.heading)
        if known is None:
            numbers[f"v{i}"] = dict(enumerate(variable.of(np.array(cells, dtype=float)).T))
        else:
            codes = pd.Index(known, dtype=object).get_indexer(pd.Index(cells, dtype=object))
            factors[f"v{i}"] = pd.Categorical(codes, range(len(known)))
    formula = " + ".join(":".join(f"v{variables.index(v)}" for v in term) for term in terms)
    data = pd.DataFrame(factors, index=range(len(cells)))
    matrix = Formula(formula).get_model_matrix(data, context=numbers, output="numpy")

    def part(index: str, is_compared: str, code: str) -> Part:
        variable = variables[int(index)]
        if (known := levels.get(variable.heading)) is None:
            return Part(variable)
        return Part(variable, known[int(code)], known[0] if is_compared else None)

    names = matrix.model_spec.column_names[1:]
    return [
        Coefficient(tuple(part(*found) for found in _PART.findall(name)), column)
        for name, column in zip(names, np.asarray(matrix, dtype=float).T[1:], strict=True)
    ]
