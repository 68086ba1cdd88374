"""`groupComparison` of MSstats, MSstatsTMT and MSstatsPTM. From their source.

A protein that is missing from one condition is not tested. It gets an infinite fold change, and
an `adj.pvalue` of 0.
"""

from nonnull.formats.base import Format

FORMS = (
    Format(
        name="MSstats",
        summary="`log2FC` and `SE`, with each row's `DF`",
        known_by=("Protein, log2FC, SE", "Protein, log10FC, SE", "log2FC, Tvalue"),
        roles={"Protein": "name", "MissingPercentage": "other", "ImputationPercentage": "other"},
        groups=("Label",),
        rows_are="proteins",
        compares_groups=True,
        shares_samples=True,
        unfiltered="Save the whole ComparisonResult.",
    ),
)
