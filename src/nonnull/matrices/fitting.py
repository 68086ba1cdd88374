"""Fit the design to every feature, and gather the account of all the steps before."""

import math
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import quoted
from nonnull.linear.design import Design
from nonnull.linear.matrix import Matrix
from nonnull.matrices.design import CheckedDesign
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.normalising import Normalised
from nonnull.progress import progress
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Account, Message
from nonnull.spelling import option

# Values whose typical spread lies between these are taken to be on a scale like log2.
_USUAL_SPREADS = (0.05, 3)
_MOST_WORK = 10**9


@dataclass(frozen=True, eq=False)
class FittedExperiment:
    """Whatever is about samples follows the order of `matrix`.

    Attributes
    ----------
    features, used : the names of all the input's rows, and where the matrix's rows are among them.
    unused_metadata : the sample sheet's columns that are not in the design.
    account : what was read and noticed on the way here. `diagnostics.py` has further warnings.
    """

    matrix: Matrix
    features: np.ndarray
    used: Integers
    samples: tuple[str, ...]
    is_treated: np.ndarray
    control: str | None
    treated: str
    blocks: np.ndarray | None
    unused_metadata: dict[str, np.ndarray]
    covariate_names: tuple[str, ...]
    normalisation: str
    account: Account

    @property
    def is_log2(self) -> bool:
        return self.normalisation in ("counts", "log")

    @property
    def groups(self) -> int:
        return 1 if self.control is None else 2

    @property
    def is_paired(self) -> bool:
        return self.blocks is not None and np.unique(self.blocks, return_counts=True)[1].max() <= 2

    @property
    def unit(self) -> str:
        """What an effect is."""
        if self.control is None:
            return "the mean"
        groups = quoted(self.treated), quoted(self.control)
        if self.is_log2:
            return "the log2 fold change of {} over {}".format(*groups)
        return "the mean of {} less that of {}".format(*groups)

    @property
    def usual_unit(self) -> float:
        """For default thresholds: 1, or a power of ten for values on another scale."""
        spread = math.sqrt(np.median(self.matrix.fit.total_variance))
        if self.is_log2 or spread == 0 or _USUAL_SPREADS[0] <= spread <= _USUAL_SPREADS[1]:
            return 1.0
        return 10.0 ** round(math.log10(spread))


def fit_experiment(
    experiment: Experiment, normalised: Normalised, design: CheckedDesign
) -> FittedExperiment:
    progress.info(f"Fitting {normalised.used.size:,} features")
    samples, terms = experiment.samples, design.terms
    order = _sample_order(normalised.values, terms)
    blocks = None if terms.blocks is None else terms.blocks[order]
    names = experiment.features[normalised.used].astype(np.dtypes.StringDType())
    tie_break = np.argsort(np.argsort(names, kind="stable"))
    matrix = Matrix(
        normalised.values.take(order, axis=1),
        Design(terms.tested[order], blocks, terms.covariates[order]),
        tie_break,
        is_normalised=normalised.method != "none",
    )
    _check_work(matrix)
    messages = (
        _summary(experiment),
        *experiment.about_samples,
        *design.messages,
        *experiment.about_features,
        *normalised.messages,
        *_about_estimates(matrix),
    )
    # A level of a covariate is called `name=level`.
    fitted = {*design.covariate_names, *(name.partition("=")[0] for name in design.covariate_names)}
    unused = [column for column in samples.metadata if column.heading not in fitted]
    return FittedExperiment(
        matrix=matrix,
        features=experiment.features,
        used=normalised.used,
        samples=tuple(samples.names[j] for j in order),
        is_treated=samples.is_treated[order],
        control=samples.control,
        treated=samples.treated,
        blocks=None if samples.blocks is None else samples.blocks[order],
        unused_metadata={c.heading: np.array(c.cells, dtype=object)[order] for c in unused},
        covariate_names=design.covariate_names,
        normalisation=normalised.method,
        account=Account(experiment.source | {"used": matrix.n}, messages),
    )


def _sample_order(values: Floats, design: Design) -> Integers:
    """An order that the values decide, so that the answer does not depend on the input's order."""
    levels = np.zeros(len(values)) if design.blocks is None else np.nanmean(values, axis=1)
    deviations = np.nan_to_num(values - levels[:, None], copy=False)
    keys = [np.einsum("rs,rs->s", deviations, deviations), deviations.sum(axis=0)]
    keys.append(np.einsum("r,rs->s", levels, deviations))
    # Only samples with the same values get as far as their labels.
    labels = [] if design.blocks is None else [design.blocks, design.tested]
    return np.lexsort([*labels, *map(_rounded, reversed(keys))])


def _rounded(key: Floats) -> Floats:
    """So that the order of a sum decides no tie."""
    return (key / max(float(np.abs(key).max()), 1e-300)).round(9)


def _check_work(matrix: Matrix) -> None:
    """A row with a missing value needs its own fit of the covariates."""
    with_gaps = int(np.isnan(matrix.values).any(axis=1).sum())
    samples, terms = matrix.design.covariates.shape
    if with_gaps * samples * terms > _MOST_WORK:
        raise ValueError(
            f"{with_gaps:,} features have missing values, and the limit for {samples:,} samples "
            f"with {terms:,} terms for covariates is {_MOST_WORK // (samples * terms):,}. Drop "
            f"such features, or give a covariate of many levels as {option('block')}"
        )


def _summary(experiment: Experiment) -> Message:
    samples, source = experiment.samples, experiment.source
    groups = [(quoted(samples.treated), int(samples.is_treated.sum()))]
    if samples.control is not None:
        groups.append((quoted(samples.control), int((~samples.is_treated).sum())))
    worksheet = source["sheet"] and quoted(source["sheet"])
    return say.summary(source["name"], worksheet, experiment.features.size, groups)


def _about_estimates(matrix: Matrix) -> list[Message]:
    lacking = int((~matrix.fit.has_estimate).sum())
    if lacking == matrix.n:
        raise ValueError(
            "so many values are missing that no feature has an estimate and a variance; add samples"
        )
    messages = [say.features_without_estimate(lacking)] if lacking else []
    return [*messages, say.features_tested(matrix.n)]
