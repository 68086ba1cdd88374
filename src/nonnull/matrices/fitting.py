"""Fit the design to every feature, and gather the account of all the steps before."""

import math
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import listed
from nonnull.linear.controls import Controls
from nonnull.linear.design import Design
from nonnull.linear.joint import JointMatrix
from nonnull.linear.matrix import Matrix
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.models.design import CheckedDesign
from nonnull.matrices.models.support import rested_on
from nonnull.matrices.normalising import Normalised
from nonnull.matrices.samples import Samples
from nonnull.matrices.screens.presence import Presence, find_presence
from nonnull.progress import progress
from nonnull.report import effects
from nonnull.report import matrix_messages as say
from nonnull.results.effects import Effect
from nonnull.results.messages import Account, Message
from nonnull.spelling import option, quoted

# Values whose typical spread lies between these are taken to be on a scale like log2.
_USUAL_SPREADS = (0.05, 3)
_MOST_WORK = 10**9


@dataclass(frozen=True, eq=False)
class FittedExperiment:
    """Whatever is about samples follows the order of `matrix`.

    Attributes
    ----------
    features, used : the names of all the input's rows, and where the matrix's rows are among them.
    groups, blocks, others, span : as in `CheckedDesign`.
    one_group : the label of the samples, if their mean is tested against 0.
    unused_metadata : the sample sheet's columns that are not in the design.
    rows_are : what the rows are called.
    account : what was read and noticed on the way here. `diagnostics.py` has further warnings.
    """

    matrix: Matrix
    features: np.ndarray
    used: Integers
    samples: tuple[str, ...]
    effect: Effect
    groups: np.ndarray
    blocks: np.ndarray | None
    others: tuple[str, ...]
    span: float
    one_group: str | None
    unused_metadata: dict[str, np.ndarray]
    normalisation: str
    rows_are: str
    presence: Presence
    account: Account

    @property
    def is_log2(self) -> bool:
        return self.normalisation in ("counts", "log")

    @property
    def unit(self) -> str:
        """What an effect is."""
        return effects.unit(self.effect, self.is_log2)

    @property
    def usual_unit(self) -> float:
        """For default thresholds: 1, or a power of ten for values on another scale.

        A slope's is that much over the span of its variable, rounded to 1, 2 or 4 times a power
        of ten.
        """
        spread, unit = math.sqrt(np.median(self.matrix.fit.total_variance)), 1.0
        if not (self.is_log2 or spread == 0 or _USUAL_SPREADS[0] <= spread <= _USUAL_SPREADS[1]):
            unit = 10.0 ** round(math.log10(spread))
        if not self.effect.has_slope:
            return unit
        power, step = divmod(round(3 * math.log10(unit / self.span)), 3)
        return float(f"{2**step}e{power}")


def fit_experiment(
    experiment: Experiment, normalised: Normalised, design: CheckedDesign, alpha: float = 0.05
) -> FittedExperiment:
    """`alpha` is for the interval that control features give to the centre."""
    progress.info(f"Fitting {normalised.used.size:,} features")
    samples, terms = experiment.samples, design.terms
    order = _sample_order(normalised.values, terms)
    blocks = None if terms.blocks is None else terms.blocks[order]
    names = normalised.features[normalised.used].astype(np.dtypes.StringDType())
    tie_break = np.argsort(np.argsort(names, kind="stable"))
    controls = normalised.controls
    matrix = (JointMatrix if terms.is_joint else Matrix)(
        normalised.values.take(order, axis=1),
        Design(terms.tested[order], blocks, terms.covariates[order]),
        tie_break,
        is_normalised=normalised.method != "none" or controls is not None,
        controls=None if controls is None else Controls(controls[:, order], alpha),
        pool_sizes=normalised.sizes,
    )
    _check_work(matrix)
    sample_names = tuple(samples.names[j] for j in order)
    presence = find_presence(experiment, normalised, design)
    messages = (
        _summary(experiment, design),
        *experiment.about_samples,
        *design.messages,
        *_about_support(matrix.design, sample_names, design),
        *normalised.still_true(experiment.about_features),
        *normalised.messages,
        *presence.messages,
        *_about_estimates(matrix),
    )
    return FittedExperiment(
        matrix=matrix,
        features=normalised.features,
        used=normalised.used,
        samples=sample_names,
        effect=design.effect,
        groups=design.groups[order],
        blocks=None if design.blocks is None else design.blocks[order],
        others=design.others,
        span=design.span,
        one_group=samples.model.one_group,
        unused_metadata={h: cells[order] for h, cells in _unused_metadata(samples).items()},
        normalisation=normalised.method,
        rows_are=normalised.rows_are,
        presence=presence,
        account=Account(experiment.source | {"used": matrix.n}, messages),
    )


def _sample_order(values: Floats, design: Design) -> Integers:
    """An order that the values decide, so that the answer does not depend on the input's order."""
    levels = np.zeros(len(values)) if design.blocks is None else np.nanmean(values, axis=1)
    deviations = np.nan_to_num(values - levels[:, None], copy=False)
    keys = [np.einsum("rs,rs->s", deviations, deviations), deviations.sum(axis=0)]
    keys.append(np.einsum("r,rs->s", levels, deviations))
    # Only samples with the same values get as far as their labels.
    labels = [] if design.blocks is None else [design.blocks, *np.atleast_2d(design.tested.T)]
    return np.lexsort([*labels, *map(_rounded, reversed(keys))])


def _rounded(key: Floats) -> Floats:
    """So that the order of a sum decides no tie."""
    return (key / max(float(np.abs(key).max()), 1e-300)).round(9)


def _check_work(matrix: Matrix) -> None:
    """A row with a missing value needs its own fit of the covariates."""
    with_gaps = int(np.isnan(matrix.values).any(axis=1).sum())
    samples, terms = matrix.design.covariates.shape
    if matrix.design.is_joint:
        # Each pair of the tested columns is worked out too.
        terms += matrix.design.tested.shape[1] ** 2
    if with_gaps * samples * terms > _MOST_WORK:
        raise ValueError(
            f"{with_gaps:,} features have missing values, and the limit for {samples:,} samples "
            f"with {terms:,} terms for covariates is {_MOST_WORK // (samples * terms):,}. Drop "
            f"such features, or give a covariate of many levels as {option('block')}"
        )


def _unused_metadata(samples: Samples) -> dict[str, np.ndarray]:
    """Without a column that only names the combinations of the model's factors."""
    factors = [column.cells for column in samples.variables.values() if column.is_categorical]
    factors += [samples.by.cells] if samples.by else []
    combinations = list(zip(*factors, strict=True))

    def names_them(cells: list[str]) -> bool:
        pairs = set(zip(cells, combinations, strict=True))
        return len(pairs) == len(set(cells)) == len(set(combinations))

    return {
        column.heading: np.array(column.cells, dtype=object)
        for column in samples.metadata
        if len(factors) < 2 or not names_them(column.cells)
    }


def _summary(experiment: Experiment, design: CheckedDesign) -> Message:
    effect, source, samples = design.effect, experiment.source, experiment.samples
    tested = effects.tested(effect)
    if effect.treated is not None and effect.control is not None and not effect.at:
        cells = samples.variables[effect.steps[0].variable].cells
        pair = effect.treated, effect.control
        tested = " against ".join(f"{cells.count(level)} {quoted(level)}" for level in pair)
    worksheet = source["sheet"] and quoted(source["sheet"])
    shape = experiment.features.size, len(samples.names)
    return say.summary(source["name"], worksheet, *shape, tested)


def _about_support(terms: Design, names: tuple[str, ...], design: CheckedDesign) -> list[Message]:
    """The `terms` and `names` are in the matrix's order, which decides between equal samples."""
    control = design.effect.control
    if control is not None and np.count_nonzero(design.groups == control) == 1:
        return [say.lone_reference(quoted(control))]
    few = sorted(names[j] for j in rested_on(terms))
    return [say.rests_on_few(listed(few))] if few else []


def _about_estimates(matrix: Matrix) -> list[Message]:
    lacking = int((~matrix.fit.has_estimate).sum())
    if lacking == matrix.n:
        raise ValueError(
            "so many values are missing that no feature has an estimate and a variance; add samples"
        )
    messages = [say.features_without_estimate(lacking)] if lacking else []
    return [*messages, say.features_tested(matrix.n)]
