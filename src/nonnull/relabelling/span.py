"""What the blocks and covariates can explain, on the samples in which a row was observed."""

import numpy as np

from nonnull.arrays import Floats

NEGLIGIBLE = 1e-9


class Span:
    """`observed` has a row for each pattern of missing values, and so has every array here."""

    def __init__(self, observed: np.ndarray, columns: Floats) -> None:
        vectors, sizes, _ = np.linalg.svd(observed[:, :, None] * columns, full_matrices=False)
        self._basis = (vectors * (sizes > NEGLIGIBLE)[:, None, :]).transpose(0, 2, 1)
        self.observed = observed
        self.dimensions_left = observed.sum(axis=1) - (sizes > NEGLIGIBLE).sum(axis=1)
        self.leverages = (self._basis**2).sum(axis=1)

    def adjust(self, vectors: Floats) -> Floats:
        """What the columns leave unexplained, with 0 where a value is missing."""
        vectors = np.where(self.observed, vectors, 0)
        if len(self._basis) == 1:
            return vectors - (vectors @ self._basis[0].T) @ self._basis[0]
        weights = np.einsum("rqs,rs->rq", self._basis, vectors)
        return vectors - np.einsum("rqs,rq->rs", self._basis, weights)

    def inverse_lengths(self, labellings: Floats) -> Floats:
        """Of each labelling once it is adjusted. 0 where nothing is left of it."""
        patterns, columns, samples = self._basis.shape
        explained = (self._basis.reshape(-1, samples) @ labellings.T) ** 2
        squares = self.observed @ (labellings**2).T
        squares -= explained.reshape(patterns, columns, len(labellings)).sum(axis=1)
        return (squares > NEGLIGIBLE) / np.sqrt(np.maximum(squares, NEGLIGIBLE))
