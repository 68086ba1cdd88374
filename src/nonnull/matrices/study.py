"""A matrix that is ready to be tested, with its names and an account of how it got there."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from nonnull.arrays import Integers
from nonnull.io.cells import quoted
from nonnull.io.column_names import role_of
from nonnull.linear.matrix import Matrix
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.order import in_own_order
from nonnull.matrices.values import Raw, prepare
from nonnull.progress import progress
from nonnull.tables.notes import Notes

# Values whose typical spread lies between these are taken to be on a scale like log2.
_USUAL_SPREADS = (0.05, 3)
_MOST_WORK = 10**9


@dataclass(frozen=True, eq=False)
class Study:
    """Whatever is about samples follows the order of `matrix`.

    Attributes
    ----------
    features, used : the names of all the input's rows, and where the matrix's rows are among them.
    labels : the sample sheet's unused columns.
    """

    matrix: Matrix
    features: np.ndarray
    used: Integers
    samples: tuple[str, ...]
    is_treated: np.ndarray
    control: str | None
    treated: str
    blocks: np.ndarray | None
    labels: dict[str, np.ndarray]
    covariate_names: tuple[str, ...]
    normalisation: str
    is_log2: bool
    notes: Notes
    source: dict[str, Any]
    paths: list[str]

    @classmethod
    def of(cls, experiment: Experiment, normalise: str) -> "Study":
        notes = Notes(0, read=list(experiment.read), warnings=list(experiment.warnings))
        if experiment.control is None:
            _refuse_results(experiment.samples)
        raw = Raw(
            experiment.values,
            experiment.features,
            experiment.samples,
            are_intensities=experiment.source["quantity"] is not None,
            is_one_group=experiment.control is None,
        )
        prepared = prepare(raw, normalise, notes)
        progress.info(f"Fitting {prepared.used.size:,} features")
        matrix, order = in_own_order(experiment, prepared)
        _check_work(matrix)
        _account_for_estimates(matrix, notes)
        return cls(
            matrix=matrix,
            features=experiment.features,
            used=prepared.used,
            samples=tuple(experiment.samples[j] for j in order),
            is_treated=experiment.is_treated[order],
            control=experiment.control,
            treated=experiment.treated,
            blocks=None if experiment.blocks is None else experiment.blocks[order],
            labels={name: column[order] for name, column in experiment.other_labels.items()},
            covariate_names=experiment.covariate_names,
            normalisation=prepared.normalisation,
            is_log2=prepared.is_log2,
            notes=notes,
            source=experiment.source | {"used": matrix.n},
            paths=experiment.paths,
        )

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


def _refuse_results(columns: tuple[str, ...]) -> None:
    """With no sample sheet, nothing else shows that the columns are not samples."""
    if results := [name for name in columns if role_of(name) in ("p", "adjusted", "se")]:
        raise ValueError(
            f"the column {quoted(results[0])} shows that this is a table of results, and not a "
            "matrix of samples; use nonnull estimate"
        )


def _check_work(matrix: Matrix) -> None:
    """A row with a missing value needs its own fit of the covariates."""
    with_gaps = int(np.isnan(matrix.values).any(axis=1).sum())
    samples, terms = matrix.design.covariates.shape
    if with_gaps * samples * terms > _MOST_WORK:
        raise ValueError(
            f"{with_gaps:,} features have missing values, and the limit for {samples:,} samples "
            f"with {terms:,} terms for covariates is {_MOST_WORK // (samples * terms):,}. Drop "
            "such features, or give a covariate of many levels as --block"
        )


def _account_for_estimates(matrix: Matrix, notes: Notes) -> None:
    lacking = int((~matrix.fit.has_estimate).sum())
    if lacking == matrix.n:
        raise ValueError(
            "so many values are missing that no feature has an estimate and a variance; add samples"
        )
    if lacking:
        notes.read.append(
            f"{lacking:,} features lack the values for an estimate, as when one group has none. "
            "They stay among those tested, and are never counted."
        )
    notes.read.append(f"{matrix.n:,} features are tested.")
