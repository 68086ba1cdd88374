"""Read a design formula. It may come from a config, so no part of it is ever run as code.

formulaic only splits it into terms. A call is then matched against the functions listed here.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import ASTNode
from formulaic.transforms import basis_spline, poly

from nonnull.arrays import Floats
from nonnull.spelling import option, quoted

_OF_NUMBERS: dict[str, Callable[[Floats], Floats]] = {
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "center": lambda x: x - x.mean(),
    "scale": lambda x: (x - x.mean()) / x.std(ddof=1),
}
# These make several columns: the keyword for their number, and the least that it may be.
_CURVES = {"poly": ("degree", 1), "bs": ("df", 3)}
_MOST_CURVE_COLUMNS = 10
_FUNCTIONS = (
    "C(x) or factor(x), relevel(x, 'level'), log(x), log2(x), log10(x), sqrt(x), center(x), "
    "scale(x), poly(x, degree) and bs(x, df)"
)
_CALL = re.compile(
    r"""(?P<function>\w+)\((?P<inner>.+?)
    (?:,\s*(?:(?P<keyword>\w+)\s*=\s*)?(?P<argument>'[^']*'|"[^"]*"|[\w.-]+))?\)""",
    re.VERBOSE,
)
_NAME = re.compile(r"`([^`]+)`|([\w.]+)")
_LONGEST, _MOST_TERMS = 1000, 200
_EXAMPLE = "~ batch + age + genotype"


@dataclass(frozen=True)
class Variable:
    """A column of the sample sheet, and the `functions` that are applied to it, innermost first.

    The last may make a curve, of so many `columns`.
    """

    heading: str
    functions: tuple[str, ...] = ()
    columns: int = 1

    def __str__(self) -> str:
        text = self.heading
        for function in self.functions:
            text = f"{function}({text}{f', {self.columns}' if function in _CURVES else ''})"
        return text

    def of(self, numbers: Floats) -> Floats:
        """With a column for each term that it adds to the design."""
        for function in self.functions:
            if function in _CURVES:
                return self._curve(function, numbers)
            with np.errstate(all="ignore"):
                result = _OF_NUMBERS[function](numbers)
            if not np.isfinite(result).all():
                raise ValueError(
                    f"{self} has no value where {function} is given "
                    f"{numbers[~np.isfinite(result)][0]:g}; use {quoted(self.heading)} as it is, "
                    "or put the values that you want in a new column"
                )
            numbers = result
        return numbers[:, None]

    def _curve(self, function: str, numbers: Floats) -> Floats:
        if (distinct := np.unique(numbers).size) <= self.columns:
            raise ValueError(
                f"{self} needs over {self.columns} different values, and there are {distinct}; "
                f"give it a smaller number, or write C({self.heading})"
            )
        if function == "poly":
            return np.asarray(poly(numbers, self.columns))
        return np.column_stack(list(dict(basis_spline(numbers, df=self.columns)).values()))


# The variables that are multiplied together.
Term = tuple[Variable, ...]


@dataclass(frozen=True)
class Formula:
    """`factors` are the columns that it says are categories, with the baseline if it names one."""

    terms: tuple[Term, ...]
    factors: dict[str, str | None]
    has_intercept: bool = True


def term_name(term: Term) -> str:
    return ":".join(map(str, term))


def parse_formula(text: Any, find: Callable[[str], str], named_by: str) -> Formula:
    """`find` gives the sheet's own heading for a name, or says that there is none."""
    if not isinstance(text, str):
        raise ValueError(f'{named_by} must be a formula such as "{_EXAMPLE}"; got {text!r}')
    factors: dict[str, str | None] = {}
    terms: dict[frozenset[Variable], Term] = {}
    has_intercept = False
    for expressions in _split(text.strip(), named_by):
        has_intercept |= expressions == ["1"]
        if expressions != ["1"]:
            term = tuple(dict.fromkeys(_variable(one, find, factors) for one in expressions))
            terms.setdefault(frozenset(term), term)
    if not terms:
        raise ValueError(f'{named_by} names no column; write it as in "{_EXAMPLE}"')
    return Formula(tuple(terms.values()), factors, has_intercept)


def _split(text: str, named_by: str) -> list[list[str]]:
    """Each term's factors as text, with a plain name in backticks."""

    def refusal(cause: str) -> ValueError:
        return ValueError(f"{named_by} {quoted(text)} {cause}")

    if len(text) > _LONGEST:
        raise refusal(f"is over {_LONGEST:,} characters long; use fewer terms")
    unquoted = re.sub(r"`[^`]*`|'[^']*'|\"[^\"]*\"", "", text)
    if "|" in unquoted:
        raise refusal(
            "has a random effect, and only fixed ones are fitted. Add the subject as a plain term "
            f"if each is in every group, and otherwise give it to {option('pool')}"
        )
    if "~" in unquoted[1:]:
        raise refusal("has something before its ~. Each feature is the response, so start with ~")
    if "^" in unquoted or "**" in unquoted:
        raise refusal("has a power; write poly(x, 2) for a curve, and a * b for an interaction")
    parser = DefaultFormulaParser(feature_flags=DefaultFormulaParser.FeatureFlags.NONE)
    try:
        if _most_terms(parser.get_ast(text)) > _MOST_TERMS:
            raise refusal(f"has over {_MOST_TERMS} terms; use fewer interactions")
        terms: Any = parser.get_terms(text)
    except (FormulaicError, SyntaxError, RecursionError, MemoryError) as error:
        cause = re.split(r"\.(?:\s|$)|\n| \(<", str(error))[0]
        raise refusal(
            f'is not a formula ({cause}). Join columns by +, : or *, as in "{_EXAMPLE}", and put '
            "a name with spaces or signs in `backticks`"
        ) from None
    return [
        [f"`{one.expr}`" if one.eval_method.value == "lookup" else one.expr for one in term.factors]
        for term in terms.root
    ]


def _most_terms(node: Any) -> int:
    """An upper bound, found without multiplying the products out."""
    if not isinstance(node, ASTNode):
        return 1
    counts = [_most_terms(argument) for argument in node.args]
    if node.operator.symbol == ":":
        return math.prod(counts)
    return sum(counts) + math.prod(counts) * (node.operator.symbol == "*")


def _variable(text: str, find: Callable[[str], str], factors: dict[str, str | None]) -> Variable:
    """A column that is said to hold categories is added to the `factors`."""
    if name := _NAME.fullmatch(text):
        return Variable(find(name[1] or name[2]))
    call = _CALL.fullmatch(text)
    if call and call["function"] in {"C", "factor", "relevel", *_OF_NUMBERS, *_CURVES}:
        function, keyword, argument = call.group("function", "keyword", "argument")
        inner = _variable(call["inner"].strip(), find, factors)
        if function in ("C", "factor") and not argument and not inner.functions:
            factors.setdefault(inner.heading, None)
            return inner
        if function == "relevel" and argument and keyword in (None, "ref") and not inner.functions:
            factors[inner.heading] = argument.strip("'\"")
            return inner
        if not _CURVES.keys() & inner.functions:
            outer = replace(inner, functions=(*inner.functions, function))
            if function in _OF_NUMBERS and not argument:
                return outer
            if function in _CURVES and argument and keyword in (None, _CURVES[function][0]):
                return replace(outer, columns=_curve_columns(function, argument))
    raise ValueError(
        f"a formula cannot have {quoted(text)}. It can name the sample sheet's columns, and use "
        f"{_FUNCTIONS}; put anything else in a column of its own"
    )


def _curve_columns(function: str, argument: str) -> int:
    keyword, least = _CURVES[function]
    if not (argument.isdecimal() and least <= int(argument) <= _MOST_CURVE_COLUMNS):
        raise ValueError(
            f"the {keyword} of {function} is {quoted(argument)}; give a whole number from {least} "
            f"to {_MOST_CURVE_COLUMNS}"
        )
    return int(argument)
