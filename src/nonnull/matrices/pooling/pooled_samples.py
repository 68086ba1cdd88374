"""The metadata and the model of pooled samples, from those of their members."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from nonnull.arrays import Integers
from nonnull.matrices.metadata import Column
from nonnull.matrices.models.formula import Variable
from nonnull.matrices.models.model import Model
from nonnull.matrices.samples import Samples
from nonnull.report import pooling_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted


class _Members:
    """The columns that are in some pool."""

    def __init__(self, codes: Integers) -> None:
        self._kept = np.flatnonzero(codes >= 0)
        self.codes = codes[self._kept]
        self.sizes = np.bincount(self.codes)
        self._first = np.unique(self.codes, return_index=True)[1]

    def cells(self, column: Column) -> np.ndarray:
        return np.array(column.cells, dtype=object)[self._kept]

    def shared(self, column: Column) -> Column | None:
        """Its value in each pool, unless that varies within one."""
        values = column.take(self._kept[self._first].tolist())
        # Most columns that vary do so at once, which saves reading them for every cell.
        start = zip(self._kept[:100], self.codes, strict=False)
        if any(column.cells[row] != values.cells[code] for row, code in start):
            return None
        is_same = self.cells(column) == np.array(values.cells, dtype=object)[self.codes]
        return values if is_same.all() else None

    def mean(self, heading: str, numbers: np.ndarray) -> Column:
        means = np.bincount(self.codes, numbers) / self.sizes
        # Rounded, so that the order of a sum does not tell equal means apart.
        return Column(heading, [repr(float(f"{mean:.12g}")) for mean in means])


def pooled_samples(
    samples: Samples, codes: Integers, names: list[str]
) -> tuple[Samples, list[Message]]:
    """Column j is in the pool `names[codes[j]]`, or in none if its code is -1.

    No pool may mix values of `by`, or of a tested variable. A nuisance term becomes its mean in
    each pool, as it does when a linear model's rows are averaged.
    """
    members, model = _Members(codes), samples.model
    variables, messages = dict[str, Column](), []
    for heading, column in samples.variables.items():
        if (shared := members.shared(column)) is not None:
            variables[heading] = shared
        elif column.is_categorical:
            shares = _shares(column, members, model)
            variables |= {share.heading: share for share in shares}
            model = _with_shares(model, heading, [share.heading for share in shares])
            messages.append(say.factor_is_mixed(quoted(heading), bool(shares)))
        else:
            variables[heading] = members.mean(heading, members.cells(column).astype(float))
            messages.append(say.number_is_averaged(quoted(heading)))
    pooled = replace(
        samples,
        names=_distinct(names),
        model=model,
        variables=variables,
        by=samples.by and members.shared(samples.by),
        metadata=[shared for one in samples.metadata if (shared := members.shared(one))],
        are_pooled=True,
    )
    return pooled, messages


def _shares(column: Column, members: _Members, model: Model) -> list[Column]:
    """Each pool's share of each level but one, without those that are the same in every pool."""
    codes, levels = pd.factorize(members.cells(column), sort=True)
    heading, pools, shares = column.heading, members.sizes.size, list[Column]()
    interacts = any(len(t) > 1 and Variable(heading) in t for t in model.terms)
    for code, level in enumerate(levels):
        share = members.mean(f"share of {heading}={level}", codes == code)
        if len(set(share.cells)) > 1:
            shares.append(share)
        # The intercept and the effect take a degree of freedom each, and the noise needs one.
        if interacts or len(shares) > max(pools - 2, 0):
            place = "covariates" if heading in model.covariates else "design"
            raise ValueError(
                f"{quoted(heading)} varies within the samples that are pooled, and {pools:,} "
                "pooled samples cannot allow for each one's mix of it. Leave it out of "
                f"{option('block' if heading in model.blocks else place)}, or keep one of its "
                f"values, as with {option('only', f'{heading}={level}')}"
            )
    return shares[1:]


def _with_shares(model: Model, heading: str, shares: list[str]) -> Model:
    """The shares stand as blocks do, which may follow from each other without harm."""
    terms = [term for term in model.terms if term != (Variable(heading),)]
    blocks = [block for block in model.blocks if block != heading]
    return replace(
        model,
        terms=(*terms, *((Variable(share),) for share in shares)),
        blocks=model.blocks if model.is_one_group else (*blocks, *shares),
        covariates=tuple(one for one in model.covariates if one != heading),
    )


def _distinct(names: list[str]) -> tuple[str, ...]:
    seen, distinct = Counter[str](), []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return tuple(distinct)
