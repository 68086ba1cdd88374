"""limma's `topTable`, `topTreat` and `write.fit`.

From limma's manual and its `treat`. Standard errors are logFC / t, and the p-values give the df,
which `robust=TRUE` and missing values make differ by row.
"""

from dataclasses import replace

import numpy as np
from scipy.special import stdtr

from nonnull.families.recovery import df_giving
from nonnull.formats.base import LOG2_FOLD, Columns, Format, nearly_empty
from nonnull.rounding import rounding_of


def _undo_treat(columns: Columns) -> tuple[Columns, str] | None:
    """treat's t is (|logFC| - lfc) / se, and 0 within lfc. Its p-value adds the far tail."""
    if not {"value", "ratio", "p"} <= set(columns):
        return None
    sizes, t, p = np.abs(columns["value"]), np.abs(columns["ratio"]), columns["p"]
    beyond = t > 0
    if beyond.all() or not beyond.any() or np.isnan(p).any():
        return None
    # Never more than the real lfc, which can only make the errors larger.
    lfc = sizes[~beyond].max() - np.max(rounding_of(sizes).error(sizes))
    if lfc <= 0 or sizes[beyond].min() < lfc or np.sum(~beyond) < 3:
        return None
    errors = np.divide(sizes - lfc, t, out=np.full(t.size, np.inf), where=beyond)
    near, far = t[beyond], ((sizes + lfc) / np.maximum(errors, 1e-100))[beyond]
    found = df_giving(lambda df: stdtr(df, -near) + stdtr(df, -far), p[beyond])
    # Near lfc, or where the p-value has underflowed, a row says little of its df.
    telling = (near > 1) & (p[beyond] > 0)
    df = np.full(t.size, np.median(found[telling]) if telling.any() else found.min())
    df[np.flatnonzero(beyond)[telling]] = found[telling]
    errors[~beyond] = 1e6 * errors[beyond].max()
    return {"value": columns["value"], "se": np.maximum(errors, 1e-100), "df": df}, (
        f"Its t statistics are those of treat, beyond a log fold change of about {lfc:.2g}. "
        "Smaller changes have no standard error there, and are not counted; topTable has theirs."
    )


_COMMON = Format(
    name="limma",
    roles={"B": "other", "CI.L": "other", "CI.R": "other"},
    unit=LOG2_FOLD,
    errors_from="ratio",
    moderated=True,
    extra_columns=("AveExpr",),
    untrusted=lambda columns: nearly_empty(columns.get("AveExpr"), prior_count=0.5),
    rows_are="genes",
    compares_groups=True,
    shares_samples=True,
    unfiltered="Save topTable(fit, number = Inf), with no lfc or p.value.",
)
FORMS = (
    replace(
        _COMMON,
        form="topTable or topTreat",
        summary="`logFC` and `t`, with the df that `P.Value` shows, row by row if they differ",
        known_by=("logFC, t, P.Value", "AveExpr, t", "adj.P.Val, t"),
        restate=_undo_treat,
    ),
    replace(
        _COMMON,
        form="write.fit, or a whole fit",
        summary="the contrast that `--column` names",
        known_by=("Coef.*, t.*, P.value.*", "coefficients.*, t.*, p.value.*"),
        roles={"*.Intercept": "other", "Coef.*": "estimate", "coefficients.*": "estimate"}
        | {"t.*": "t", "P.value.adj.*": "adjusted", "P.value.*": "p", "F.p.value": "p"},
    ),
    replace(
        _COMMON,
        form="F test",
        summary="`P.Value`",
        known_by=("AveExpr, F, P.Value", "adj.P.Val, F, P.Value"),
        reads="p",
        why_no_sizes="an F test is of several contrasts at once. Give topTable one coefficient",
    ),
)
