"""drugZ's table. From `drugz.py`.

`normZ` is `sumZ` over the root of `numObs`, standardised across the genes. Its two p-values are
the two tails of that.
"""

from nonnull.formats.base import Format

FORMS = (
    Format(
        name="drugZ",
        summary="`normZ`",
        known_by=("sumZ, normZ", "normZ, pval_synth"),
        roles={"normZ": "z", "sumZ": "other", "numObs": "other", "rank_*": "other"}
        | {"pval_*": "p", "fdr_*": "adjusted"},
        reads="z",
        rows_are="genes",
        shares_samples=True,
    ),
)
