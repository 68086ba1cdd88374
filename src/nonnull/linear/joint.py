"""A matrix whose tested term has several columns, so that each row gets an F test.

A row's estimate is a point, with a coordinate for each vector of an orthonormal basis of the term.
Only distances between such points are used, so it does not matter which level is the baseline.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import fdtr, fdtrc, fdtri

from nonnull.arrays import Floats, Integers
from nonnull.linear import tuning
from nonnull.linear.centre import Centre, find_centre, peaks
from nonnull.linear.design import NEGLIGIBLE, Design, unit_length
from nonnull.linear.fit import batches, squares
from nonnull.linear.matrix import Matrix
from nonnull.linear.statistic import Contrast, moderated

# Of the search for the highest peak, each of which goes once along every axis.
_SWEEPS = 2


@dataclass(frozen=True)
class Points:
    """Each row's estimate, in a basis that is orthonormal on the samples that the row has.

    Attributes
    ----------
    coordinates : in that basis. Each has the variance of one sample's noise.
    views : the matrices that take a point there from the complete rows' basis. None of them
        lengthens a vector. If no value is missing, one serves every row.
    rank : how many dimensions of the term the row's samples show.
    numerator_df : Box's degrees of freedom for the squared length, from the row's own noise.
    """

    coordinates: Floats
    views: Floats
    rank: Floats
    numerator_df: Floats

    def less(self, place: Floats) -> Floats:
        return self.coordinates - self.views @ place


@dataclass(frozen=True, eq=False)
class JointMatrix(Matrix):
    """A row's `fit.effect` is the standard deviation of the fitted term over the samples.

    That over its `errors.se` is the root of the F statistic.
    """

    @cached_property
    def points(self) -> Points:
        basis, noise = self.design.columns[0], self.sample_noise
        coordinates, (rank, df) = np.zeros((self.n, len(basis))), np.ones((2, self.n))
        has_gaps = not self.fit.is_complete.all()
        views = np.tile(np.eye(len(basis)), (self.n if has_gaps else 1, 1, 1))
        for batch in batches(self.values, self.design, np.arange(self.n)):
            rows, contrast = batch.rows, Contrast.of(basis[None], batch.projection, noise)
            coordinates[rows], residuals = contrast.split(batch.adjusted)
            own_noise = self._own_noise(rows, residuals, contrast.freedom)
            rank[rows], df[rows] = contrast.rank, contrast.numerator_df(own_noise)
            if has_gaps:
                views[rows] = contrast.basis @ basis.T
        return Points(coordinates, views, rank, df)

    @cached_property
    def centre(self) -> Centre:
        """Of the size of an unchanged row's effect."""
        likely, radius = np.linalg.norm(self._middle), self._radius
        return Centre(0.0, *(np.array([likely, likely + radius]) / math.sqrt(self.design.samples)))

    def p_values(self, distance: float, signs: tuple[int, ...]) -> Floats:
        """For no effect, which is all that can be asked, at the nearest centre that may be true."""
        points = self.points
        lengths = np.linalg.norm(points.less(self._middle), axis=1) - self._radius
        # A group whose noise fills the numerator fills the denominator too.
        df = np.maximum(self.tail_df * points.numerator_df / points.rank, 1)
        return fdtrc(points.numerator_df, df, self._f(lengths.clip(0) ** 2))

    def t_from_peak(self) -> Floats:
        """A feature's squares sum to the F that a typical feature would have, at its p-value."""
        points = self.points
        offsets = points.less(self._peak())
        below = fdtr(points.rank, self.errors.df, self._f(squares(offsets)))
        lengths = np.sqrt(fdtri(offsets.shape[1], self.family.df, below.clip(max=1 - 1e-12)))
        directions = unit_length((offsets[:, None] @ points.views)[:, 0], least=0)
        return np.where(self.is_tested, lengths * directions.T, np.inf)

    def _along_basis(self, shifts: Floats) -> Floats:
        """A sample's noise moves every coordinate, each by the sample's entry in that vector."""
        return (unit_length(self.contrast.basis[0].T).T * shifts).sum(axis=0)

    def _excess_discrepancy(self, rows: Integers, gaussian: Floats) -> float:
        """Box's df allow for a group that is noisier in every row, so that is no excess."""
        noise = np.ma.masked_invalid(self.residual_noise)
        alike = gaussian * np.sqrt(noise.filled(noise.mean() if noise.count() else 1))
        excess = self._discrepancy(self.values[rows]) - self._discrepancy(alike)
        return max(excess, super()._excess_discrepancy(rows, gaussian))

    def _discrepancy(self, values: Floats) -> float:
        """The mean squared log of the sandwich's eigenvalues, over the pooled variance.

        Their mean would not do, since in equal groups it is the pooled variance.
        """
        logs = [np.zeros(1)]
        for batch in batches(values, self.design, np.arange(len(values))):
            contrast = Contrast.of(self.design.columns, batch.projection, self.sample_noise)
            residuals, freedom = contrast.split(batch.adjusted)[1], contrast.freedom
            pooled = squares(residuals) / freedom.sum(axis=1).clip(1)
            own = _by_sample(residuals, freedom, pooled) / pooled[:, None].clip(1e-300)
            ratios = np.linalg.eigvalsh((contrast.basis * own[:, None]) @ contrast.basis.mT)
            logs.append(np.log(ratios[ratios > NEGLIGIBLE]))
        return float(np.mean(np.concatenate(logs) ** 2))

    def _own_noise(self, rows: Integers, residuals: Floats, freedom: Floats) -> Floats:
        """Each sample's variance in each row, moderated as the row's own variance is.

        If one group is far noisier in a row, that row's F has the heavy tail of one column.
        """
        own, df = _by_sample(residuals, freedom, self.fit.variance[rows]), self.fit.df[rows, None]
        usual = self.errors.trend[rows, None] * self.sample_noise
        noise = moderated(own, df, usual, np.array(self.errors.prior_df))[0]
        return unit_length(noise, least=0)

    def _f(self, squared_lengths: Floats) -> Floats:
        return squared_lengths * self._inverse_noise**2 / self.points.rank

    @cached_property
    def _axes(self) -> Floats:
        """The principal axes of the estimates, since effects drag the centre along themselves."""
        t = self.points.coordinates * self._inverse_noise[:, None]
        # So that a few huge effects do not choose the axes.
        t = (t[:, None] @ self.points.views)[:, 0] / np.sqrt(t.shape[1] + squares(t))[:, None]
        axes = np.linalg.eigh(t.T @ t).eigenvectors.T[::-1]
        # An eigenvector's sign is arbitrary, so the data choose it.
        return axes * np.where(((t @ axes.T) ** 3).sum(axis=0) < 0, -1, 1)[:, None]

    @cached_property
    def _centres(self) -> list[Centre]:
        """One along each axis, found as for one column."""
        if not (self.is_normalised and self.is_tested.any()):
            return [Centre(0.0, 0.0, 0.0) for _ in self._axes]
        if self.controls is None:
            origin = np.zeros(len(self._axes))
            return [find_centre(*self._on_line(origin, axis)[:2]) for axis in self._axes]
        columns = self._axes @ self.design.columns[0]
        return [self.controls.centre(_one_of(self.design, columns, k)) for k in range(len(columns))]

    @cached_property
    def _middle(self) -> Floats:
        """Of the smallest ball that holds all the centres that the axes allow."""
        return np.array([(centre.low + centre.high) / 2 for centre in self._centres]) @ self._axes

    @cached_property
    def _radius(self) -> float:
        return math.hypot(*((centre.high - centre.low) / 2 for centre in self._centres))

    def _peak(self) -> Floats:
        """The place that most rows lie near. The kernel is a product, so each axis has its turn."""
        place = np.array([centre.likely for centre in self._centres]) @ self._axes
        if not self.is_normalised:
            return place
        width = tuning.SCORE_WIDTH * math.sqrt(place.size)
        for axis in np.tile(self._axes, (_SWEEPS, 1)):
            steps, se, misses = self._on_line(place, axis)
            if steps.size:
                weights = np.exp(-0.5 * (misses - misses.min()) / width**2)
                place = place + axis * peaks(steps, width * se, weights)[0][0]
        return place

    def _on_line(self, start: Floats, axis: Floats) -> tuple[Floats, Floats, Floats]:
        """How far along a line each row lies, the error of that, and its squared t off the line.

        Rows that say nothing of that direction are left out.
        """
        offsets = self.points.less(start)
        seen = np.broadcast_to(self.points.views @ axis, offsets.shape)
        rows = self.is_tested & (squares(seen) > NEGLIGIBLE)
        offsets, seen, inverse_noise = offsets[rows], seen[rows], self._inverse_noise[rows]
        steps = (offsets * seen).sum(axis=1) / squares(seen)
        misses = squares(offsets - steps[:, None] * seen) * inverse_noise**2
        return steps, 1 / (inverse_noise * np.sqrt(squares(seen))), misses


def _by_sample(residuals: Floats, freedom: Floats, variances: Floats) -> Floats:
    """Each residual's estimate of its sample's variance. One with none has its row's."""
    return np.where(freedom > 0, residuals**2 / freedom.clip(NEGLIGIBLE), variances[:, None])


def _one_of(design: Design, columns: Floats, k: int) -> Design:
    """The same model, with one of the columns tested and the others as nuisance terms."""
    others = np.delete(columns, k, axis=0).T
    return replace(design, tested=columns[k], covariates=np.hstack([design.covariates, others]))
