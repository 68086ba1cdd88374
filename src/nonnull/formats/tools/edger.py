"""edgeR's `topTags`, after `exactTest`, `glmLRT`, `glmQLFTest` or `glmTreat`.

From edgeR's manual. It has no standard errors, so they are derived from its tests.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, xlogy

from nonnull.arrays import Floats
from nonnull.formats.base import LOG2_FOLD, Format, nearly_empty


def _supported(sizes: Floats) -> Floats:
    """The size at which the evidence against 0 would run out, falling as fast as it starts to.

    Evidence from few reads falls faster than a standard error says: no reads against 20 is a huge
    fold change, and little proof of one. This is the tangent to the root of the Poisson deviance,
    for equal groups. It takes 1 to 0.98, 2 to 1.85, and no size past 4.
    """
    share = expit(np.maximum(sizes, 1e-3) * np.log(2))
    divergence = np.log(2) + xlogy(share, share) + xlogy(1 - share, 1 - share)
    return np.minimum(sizes, 2 * divergence / (share - 0.5) / np.log(2))


_COMMON = Format(
    name="edgeR",
    roles={"LR": "chi_square", "unshrunk.logFC": "other", "FWER": "adjusted"},
    unit=LOG2_FOLD,
    errors_from="p",
    safe_sizes=_supported,
    extra_columns=("logCPM",),
    untrusted=lambda columns: nearly_empty(columns.get("logCPM"), prior_count=2),
    rows_are="genes",
    compares_groups=True,
    shares_samples=True,
    unfiltered="Save topTags(test, n = Inf).",
)
FORMS = (
    replace(
        _COMMON,
        form="quasi-likelihood test",
        summary="`logFC`, with approximate errors from `F` and `PValue`",
        known_by=("logFC, F, PValue",),
        moderated=True,
    ),
    replace(
        _COMMON,
        form="exact, likelihood-ratio or treat test",
        summary="`logFC`, with approximate errors from `PValue`",
        known_by=("logFC, logCPM, PValue", "logFC, LR, PValue"),
        # These trust each gene's dispersion, as DESeq2 does.
        extra_df=4,
    ),
    replace(
        _COMMON,
        form="several coefficients",
        summary="`PValue`",
        known_by=("logCPM, PValue",),
        reads="p",
        errors_from=None,
        why_no_sizes="its p-values test several fold changes at once. Test one coefficient or "
        "contrast",
    ),
)
