"""What a contrast of a linear model measures."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """A change in a `variable`: from its `baseline` to a `level` or, for a number, by one unit."""

    variable: str
    level: str | None = None
    baseline: str | None = None


@dataclass(frozen=True)
class Effect:
    """With no `steps` and one `df` it is a mean, with one step a difference, and with more an
    interaction.

    Attributes
    ----------
    name : the contrast, as it would be typed.
    df : over 1 for an F test, whose effects have no size or direction.
    at : the values of other variables at which it is measured, if it interacts with them.
    """

    name: str
    steps: tuple[Step, ...] = ()
    df: int = 1
    at: tuple[tuple[str, str], ...] = ()

    @property
    def is_joint(self) -> bool:
        return self.df > 1

    @property
    def is_mean(self) -> bool:
        return not self.steps and not self.is_joint

    @property
    def has_slope(self) -> bool:
        return any(step.level is None for step in self.steps)

    @property
    def control(self) -> str | None:
        """If two groups are compared."""
        return self.steps[0].baseline if len(self.steps) == 1 else None

    @property
    def treated(self) -> str | None:
        return self.steps[0].level if len(self.steps) == 1 else None
