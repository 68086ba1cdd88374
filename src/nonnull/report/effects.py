"""What a contrast measures, in words."""

from nonnull.results.effects import Effect, Step
from nonnull.spelling import quoted


def unit(effect: Effect, is_log2: bool) -> str:
    """What an effect is, as "the log2 fold change of 'KO' over 'WT'"."""
    if effect.is_mean:
        return "the mean"
    where = " and ".join(f"{quoted(variable)} is {quoted(level)}" for variable, level in effect.at)
    ending = f", where {where}" if where else ""
    if effect.is_joint:
        return f"any dependence on {quoted(effect.name)}{ending}"
    first, *others = effect.steps
    return "".join([_difference(first, is_log2), *map(_further_difference, others), ending])


def _difference(step: Step, is_log2: bool) -> str:
    if step.level is None or step.baseline is None:
        what = "the log2 fold change" if is_log2 else "the change in the mean"
        return f"{what} for each unit of {quoted(step.variable)}"
    if is_log2:
        return f"the log2 fold change of {quoted(step.level)} over {quoted(step.baseline)}"
    return f"the mean of {quoted(step.level)} less that of {quoted(step.baseline)}"


def _further_difference(step: Step) -> str:
    if step.level is None or step.baseline is None:
        return f", as it changes for each unit of {quoted(step.variable)}"
    return (
        f", where {quoted(step.variable)} is {quoted(step.level)}, less the same where it is "
        f"{quoted(step.baseline)}"
    )


def tested(effect: Effect) -> str:
    """For the line about the input, where there is no pair of groups to name."""
    if effect.is_mean:
        return "as one group against 0"
    if effect.is_joint:
        return f"with an F test of {quoted(effect.name)} on {effect.df} df"
    if effect.control is not None:
        return f"for the contrast {quoted(effect.name)}"
    if len(effect.steps) == 1:
        return f"for the slope on {quoted(effect.steps[0].variable)}"
    return f"for the interaction {quoted(effect.name)}"
