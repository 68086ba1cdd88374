"""What came up in reading a table."""

from dataclasses import dataclass, field

from nonnull.analysis.spread import Spread


@dataclass
class Notes:
    """`alpha` is what is left for the bound. `doubt` says why no answer should be quoted, and
    `relaxed` that the exact model is ruled out, so the noise is only at most as stated.
    `estimated_errors` says that the noise should not be taken as exact unless that is asked for.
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
