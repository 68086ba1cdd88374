"""What came up in reading a table."""

from dataclasses import dataclass, field

from nonnull.arrays import Floats
from nonnull.tables.spread import Spread


@dataclass
class Notes:
    """`alpha` is what is left for the bound. `doubt` says why no answer should be quoted, and
    `relaxed` that the exact model is ruled out, so the noise is only at most as stated.
    `estimated_errors` says that the noise should not be taken as exact unless that is asked for.

    Attributes
    ----------
    remarks : those of the `warnings` that call for no action.
    caveats : sentences without which the finding must not be quoted.
    approximate : why sizes are only approximate, if they are.
    no_sizes : why the table gives no sizes and no plan, and what would.
    rows_are : what the hypotheses are, in the plural.
    scale : the thresholds' units in a few words, if they have a name.
    log_base : if effects are logarithms of ratios, their base.
    unlisted : how many hypotheses the tool tested or passed over, and left out of its table.
    levels : each estimate's mean log count, if the table has that.
    """

    alpha: float
    read: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubt: str | None = None
    relaxed: bool = False
    estimated_errors: bool = False
    fitted_sigma: bool = False
    replicates: int | None = None
    spread: Spread | None = None
    remarks: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    approximate: str | None = None
    no_sizes: str | None = None
    rows_are: str = "rows"
    scale: str | None = None
    log_base: float | None = None
    unlisted: int = 0
    levels: Floats | None = None

    def remark(self, warning: str) -> None:
        if warning not in self.remarks:
            self.warnings.append(warning)
            self.remarks.append(warning)
