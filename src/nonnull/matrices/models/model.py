"""The linear model that the user asks for, by a formula or by groups, blocks and covariates."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from nonnull.io.arrays import as_text, as_texts
from nonnull.io.cells import listed
from nonnull.matrices.labels import block_columns, covariate_columns, label_column, sheet_column
from nonnull.matrices.matching import MatchedTable
from nonnull.matrices.metadata import Column, repeated
from nonnull.matrices.models.formula import Formula, Term, Variable, parse_formula, term_name
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted

_MOST_CONTRASTS = 200


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """Those of `compare`."""

    groups: Any = None
    control: Any = None
    treated: Any = None
    block: Any = None
    covariates: Any = None
    design: str | None = None
    contrast: Any = None
    only: Any = None
    by: Any = None

    @property
    def is_short_form(self) -> bool:
        return self.design is None and self.contrast is None


@dataclass(frozen=True)
class Contrast:
    """What is tested: a `term` of the model or, with none, the mean against 0.

    `levels` narrows it to one level of each of its factors, by their headings. The first is then
    compared with the `control`, if there is one, and otherwise with the baseline.
    """

    term: Term = ()
    levels: dict[str, str] = field(default_factory=dict)
    control: str | None = None

    @property
    def headings(self) -> list[str]:
        return [variable.heading for variable in self.term]

    @property
    def name(self) -> str:
        """As it would be typed."""
        if self.control is not None:
            return ",".join([*self.headings, *self.levels.values(), self.control])
        return ":".join(
            f"{v}={self.levels[v.heading]}" if v.heading in self.levels else str(v)
            for v in self.term
        )


@dataclass(frozen=True)
class Model:
    """Its `terms` come with an intercept, unless the mean is what is tested.

    Attributes
    ----------
    blocks, covariates : the headings that were given by those options, and not in a formula.
    baselines : the level that a factor's others are compared with, where the user chose one.
    one_group : the samples' label, if their mean is tested against 0.
    drops_intercept : whether the formula asks for none, which makes no difference beside a factor.
    """

    terms: tuple[Term, ...]
    contrasts: tuple[Contrast, ...]
    blocks: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    baselines: dict[str, str] = field(default_factory=dict)
    one_group: str | None = None
    drops_intercept: bool = False

    @property
    def is_one_group(self) -> bool:
        return self.one_group is not None

    def tested_with(self, contrast: Contrast) -> list[str]:
        """The headings of its own variables, and of those that interact with one of them."""
        related = [t for t in self.terms if any(v.heading in contrast.headings for v in t)]
        return list(dict.fromkeys([*contrast.headings, *(v.heading for t in related for v in t)]))


def read_model(
    matched: MatchedTable, options: ModelOptions
) -> tuple[Model, dict[str, Column], list[Message]]:
    """The model, and its variables by their headings. Levels are still as the user typed them."""
    variables: dict[str, Column] = {}

    def finder(named_by: str) -> Callable[[str], str]:
        return lambda name: _add(variables, sheet_column(matched, name, named_by))

    formula = Formula((), {})
    if options.design is not None:
        formula = parse_formula(options.design, finder(option("design")), option("design"))
    group = _group_column(matched, options)
    groups = [] if group is None else [_add(variables, group)]
    blocks = [] if options.block is None else block_columns(matched, options.block)
    others = [] if options.covariates is None else covariate_columns(matched, options.covariates)
    for name, columns in (("block", blocks), ("covariates", others)):
        _check_nuisance(columns, option(name), group)
    nuisance = [[_add(variables, column) for column in columns] for columns in (blocks, others)]
    factors = dict.fromkeys([*groups, *nuisance[0]]) | formula.factors
    terms = [*((Variable(h),) for h in (*nuisance[0], *nuisance[1], *groups)), *formula.terms]

    contrasts, messages = [], []
    for given in _listed_contrasts(options.contrast, matched):
        contrast, own = _read_contrast(given, finder(option("contrast")))
        factors = own.factors | factors
        if options.design is None:
            terms += [(variable,) for variable in contrast.term] + [contrast.term]
        contrasts.append(replace(contrast, term=_term_among(contrast.term, terms)))
    if not contrasts and groups:
        contrasts = [Contrast((Variable(groups[0]),))]
    elif not contrasts and formula.terms:
        contrasts = [Contrast(formula.terms[-1])]
        messages.append(say.last_term_is_tested(quoted(contrasts[0].name)))
    variables |= {h: replace(variables[h], is_categorical=True) for h in factors}
    model = Model(
        terms=tuple({frozenset(term): term for term in terms}.values()),
        contrasts=tuple(contrasts) or (Contrast(),),
        blocks=tuple(nuisance[0]),
        covariates=tuple(nuisance[1]),
        baselines={heading: level for heading, level in factors.items() if level is not None},
        one_group=None if contrasts else "all samples",
        drops_intercept=not formula.has_intercept,
    )
    return model, variables, messages


def _add(variables: dict[str, Column], column: Column) -> str:
    """Labels that are given apart from the sheet may be headed like another variable."""
    while variables.setdefault(column.heading, column).cells != column.cells:
        column = replace(column, heading=column.heading + "'")
    return column.heading


def _group_column(matched: MatchedTable, options: ModelOptions) -> Column | None:
    if matched.sheet is not None and matched.sheet.group_column is not None:
        return matched.sheet.columns[matched.sheet.group_column]
    if options.groups is not None:
        return label_column(matched, options.groups, "groups", say.groups_option())
    if options.is_short_form and (options.control is not None or options.treated is not None):
        raise ValueError(
            f"{option('treated' if options.control is None else 'control')} names a group, but no "
            f"groups are given; add {say.option_for_two_groups()}"
        )
    return None


def _check_nuisance(columns: list[Column], named_by: str, group: Column | None) -> None:
    if twice := repeated(column.heading for column in columns):
        raise ValueError(f"{named_by} names {listed(twice)} twice; name each once")
    if group is not None and group in columns:
        raise ValueError(
            f"the groups are confounded with {quoted(group.heading)}, which is their own column; "
            f"leave it out of {named_by}"
        )


def _listed_contrasts(given: Any, matched: MatchedTable) -> list[str | list[str]]:
    """Each is a term as text, or a factor with its two levels."""
    if given is None:
        return []
    headings = [] if matched.sheet is None else matched.sheet.headings
    if isinstance(given, str) or _is_triple(given, headings):
        given = [given]
    if not isinstance(given, list | tuple) or not 0 < len(given) <= _MOST_CONTRASTS:
        raise ValueError(
            f'{option("contrast")} must be a term such as "age", or "FACTOR,LEVEL,REFERENCE", or '
            f"a list of 1 to {_MOST_CONTRASTS} of them"
        )
    return [_parts(one, headings) for one in given]


def _is_triple(given: Any, headings: list[str]) -> bool:
    """DESeq2's form as a list, which is not to be taken for three terms."""
    if not isinstance(given, list | tuple) or len(given) != 3:
        return False
    if any(isinstance(one, list | tuple) for one in given) or "," in as_text(given[0]):
        return False
    known = set(filter(None, headings))
    return any(known.isdisjoint([one, *re.split(r"[(),:=`]", one)]) for one in as_texts(given[1:]))


def _parts(given: Any, headings: list[str]) -> str | list[str]:
    if isinstance(given, list | tuple):
        parts = [as_text(part) for part in given]
    elif (text := as_text(given)) in headings:
        return f"`{text}`"
    elif "," not in re.sub(r"\(.*\)|`[^`]*`", "", text):
        return text
    else:
        parts = [part.strip() for part in next(csv.reader([text], skipinitialspace=True))]
    if len(parts) != 3:
        example = option("contrast", "genotype,KO,WT")
        raise ValueError(
            f"the contrast {quoted(','.join(parts))} has {len(parts)} part(s); give a factor, a "
            f"level and its reference, as in {example}, or else one term of the design"
        )
    return parts


def _read_contrast(given: str | list[str], find: Callable[[str], str]) -> tuple[Contrast, Formula]:
    named_by = option("contrast")
    if isinstance(given, list):
        heading = find(re.sub(r"^(?:C|factor)\((.*)\)$", r"\1", given[0]).strip("`"))
        contrast = Contrast((Variable(heading),), {heading: given[1]}, given[2])
        return contrast, Formula((), {heading: None})
    term, factors, levels = list[Variable](), dict[str, str | None](), {}
    # A colon or an equals sign within brackets or backticks is no separator.
    masked = re.sub(r"`[^`]*`|\([^:]*?\)+", lambda found: "x" * len(found[0]), given)
    for part in re.finditer(r"([^:=]+)(?:=([^:]*))?", masked):
        own = parse_formula(given[part.start(1) : part.end(1)], find, named_by)
        if len(own.terms) > 1:
            raise ValueError(
                f"the contrast {quoted(given)} has several terms; write an interaction as a:b, "
                f"and give {named_by} each term apart"
            )
        term += own.terms[0]
        factors |= own.factors
        if part[2] is not None:
            levels[term[-1].heading] = given[part.start(2) : part.end(2)]
    if not term:
        raise ValueError(f'{named_by} names nothing; give a term, or "FACTOR,LEVEL,REFERENCE"')
    return Contrast(tuple(term), levels), Formula((), dict.fromkeys(levels) | factors)


def _term_among(term: Term, terms: list[Term]) -> Term:
    """`age` will do for `log(age)`, if that is the only term of it."""
    if any(set(term) == set(other) for other in terms):
        return term
    headings = {variable.heading for variable in term}
    alike = [other for other in terms if {variable.heading for variable in other} == headings]
    if len(alike) == 1 and not any(variable.functions for variable in term):
        return alike[0]
    raise ValueError(
        f"{quoted(term_name(term))} is not a term of the design; add it to {option('design')}, or "
        f"give {option('contrast')} one of {listed(map(term_name, terms), 24)}"
    )
