"""MAGeCK's summaries, from `mageck mle` and `mageck test` (RRA). From its source.

MLE's `p-value` is from permutations, and only `wald-p-value` goes with `z`. RRA tests each
direction apart, and its `score` is no p-value.
"""

from dataclasses import replace

from nonnull.formats.base import Format

_COMMON = Format(name="MAGeCK", rows_are="genes", shares_samples=True)
FORMS = (
    replace(
        _COMMON,
        form="RRA",
        summary="`pos|p-value` and `neg|p-value`, for up and down",
        known_by=("neg|p-value, pos|p-value", "neg|score, neg|p-value", "pos|score, pos|p-value"),
        roles={"pos|p-value": "p_up", "neg|p-value": "p_down", "*|fdr": "adjusted"}
        | dict.fromkeys(["num", "pos|*", "neg|*"], "other"),
        reads="p",
        why_no_sizes="RRA tests ranks, and gives its fold changes no standard errors. "
        "Run mageck mle",
    ),
    replace(
        _COMMON,
        form="guides",
        summary="`p.high` and `p.low`, for up and down",
        known_by=("sgrna, p.low, p.high",),
        roles={"sgrna": "name", "p.high": "p_up", "p.low": "p_down", "p.twosided": "p both"}
        | {"score": "other"},
        reads="p",
        rows_are="guides",
        why_no_sizes="MAGeCK gives its guides' fold changes no standard errors",
    ),
    replace(
        _COMMON,
        form="MLE",
        summary="`z`, of the condition that `--column` names if there are several",
        known_by=("sgRNA, *|z", "sgRNA, *|beta", "*|beta, *|z, *|wald-p-value"),
        roles={"*|beta": "estimate", "*|z": "z", "*|wald-p-value": "p", "*|fdr": "adjusted"}
        | {"*|p-value": "p permutations", "sgRNA": "other"},
        reads="z",
    ),
)
