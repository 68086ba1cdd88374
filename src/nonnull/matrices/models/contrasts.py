"""Settle which levels each contrast compares, now that the samples are known."""

from collections import Counter
from dataclasses import replace

from nonnull.io.cells import listed
from nonnull.matrices.metadata import Column, repeated
from nonnull.matrices.models.levels import evident_control, find_level, levels_of, spelled_alike
from nonnull.matrices.models.model import Contrast, Model, ModelOptions
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted


def settle_contrasts(
    model: Model, variables: dict[str, Column], options: ModelOptions
) -> tuple[Model, list[bool] | None, list[Message]]:
    """The model with the sheet's own levels, and which samples it uses, if not all."""
    if model.is_one_group:
        return model, None, []
    _check_functions(model, variables)
    levels = {h: levels_of(one.cells) for h, one in variables.items() if one.is_categorical}
    if model.drops_intercept and not any(
        {v.heading for v in t} <= set(levels) for t in model.terms
    ):
        raise ValueError(f"{option('design')} has no intercept; leave out its 0 or -1")
    if options.is_short_form:
        return _of_groups(model, variables[model.contrasts[0].headings[0]], options)
    baselines = {
        heading: find_level(level, levels[heading], "relevel", f"level of {quoted(heading)}")
        for heading, level in model.baselines.items()
    }
    messages: list[Message] = []
    if options.control is None and options.treated is None:
        contrasts = [_settled(one, levels, baselines) for one in model.contrasts]
    else:
        whole = model.contrasts[0]
        if (
            len(model.contrasts) > 1
            or len(whole.term) > 1
            or whole.levels
            or whole.name not in levels
        ):
            raise ValueError(
                f"{option('control')} and {option('treated')} are for the levels of one factor; "
                f"leave them out, and give {option('contrast', 'FACTOR,LEVEL,REFERENCE')}"
            )
        contrasts, messages = _pairs(whole, levels[whole.name], options)
    if twice := repeated(contrast.name for contrast in contrasts):
        raise ValueError(f"the contrast {listed(twice)} is given twice; give each once")
    for heading in dict.fromkeys(h for one in contrasts for h in one.headings if h in levels):
        messages += _about_spelling(levels[heading])
    return replace(model, contrasts=tuple(contrasts), baselines=baselines), None, messages


def _check_functions(model: Model, variables: dict[str, Column]) -> None:
    for variable in (variable for term in model.terms for variable in term):
        if variable.functions and (column := variables[variable.heading]).is_categorical:
            raise ValueError(
                f"{variable} needs numbers, and {quoted(column.heading)} is taken as categories: "
                f"{listed(levels_of(column.cells))}. Name it alone, or use a column of amounts"
            )


def _settled(
    contrast: Contrast, levels: dict[str, list[str]], baselines: dict[str, str]
) -> Contrast:
    def level(given: str, heading: str) -> str:
        what = f"level of {quoted(heading)}"
        return find_level(given, levels[heading], option("contrast"), what)

    chosen = {heading: level(given, heading) for heading, given in contrast.levels.items()}
    heading, *others = contrast.headings
    if contrast.control is not None:
        control = level(contrast.control, heading)
        if control == chosen[heading]:
            raise ValueError(
                f"the contrast {quoted(contrast.name)} compares {quoted(control)} with itself; "
                f"name two of {listed(levels[heading], 12)}"
            )
        return Contrast(contrast.term, chosen, control)
    if others or chosen or len(levels.get(heading, ())) != 2:
        return Contrast(contrast.term, chosen)
    control = baselines.get(heading) or evident_control(levels[heading]) or levels[heading][0]
    treated = next(one for one in levels[heading] if one != control)
    return Contrast(contrast.term, {heading: treated}, control)


def _of_groups(
    model: Model, groups: Column, options: ModelOptions
) -> tuple[Model, list[bool] | None, list[Message]]:
    """With no formula, a pair of groups is compared without the samples of any other."""
    whole, sizes = model.contrasts[0], Counter(groups.cells)
    levels = sorted(sizes)
    contrasts, messages = _pairs(whole, levels, options)
    if len(levels) == 1:
        others = tuple(term for term in model.terms if term != whole.term)
        mean = replace(model, terms=others, contrasts=(Contrast(),), one_group=levels[0])
        return mean, None, messages
    model = replace(model, contrasts=tuple(contrasts))
    if len(contrasts) > 1 or contrasts[0].control is None:
        if lone := [
            level for level in levels if sizes[level] == 1 and level != contrasts[0].control
        ]:
            raise ValueError(
                f"there are {len(levels):,} groups: {listed(levels, 12)}, and {quoted(lone[0])} "
                f"has only one sample. Choose the two to compare, with {option('control')} and "
                f"{option('treated')}; or, for the slope on a number, give "
                f"{option('contrast', groups.heading)} in place of {say.groups_option()}"
            )
        return model, None, messages + _about_spelling(levels)
    pair = contrasts[0].control, contrasts[0].levels[groups.heading]
    left_out = [level for level in levels if level not in pair]
    for level in pair:
        if alike := spelled_alike(level, left_out):
            messages.append(say.groups_spelled_alike(listed(alike), quoted(level)))
    if left_out:
        messages.append(say.other_groups(sum(sizes[level] for level in left_out), listed(left_out)))
    return model, [cell in pair for cell in groups.cells], messages


def _pairs(
    whole: Contrast, levels: list[str], options: ModelOptions
) -> tuple[list[Contrast], list[Message]]:
    """The treated group, or else each group, against the control. With neither, all at once."""
    control, treated = (
        None if given is None else find_level(given, levels, option(role))
        for role, given in (("control", options.control), ("treated", options.treated))
    )
    if len(levels) == 1 and control is not None:
        raise ValueError(
            f"every sample is in the group {quoted(control)}; add the other group's samples, or "
            f"leave out {option('control')} to test this one against 0"
        )
    if control is not None and control == treated:
        raise ValueError(
            f"{option('control')} and {option('treated')} are both {quoted(control)}; "
            "name two groups"
        )
    if len(levels) == 1 or (len(levels) > 2 and control is None and treated is None):
        return [whole], []
    messages = []
    if control is None:
        others = [level for level in levels if level != treated]
        control = others[0] if len(others) == 1 else evident_control(others)
        if control is None:
            raise ValueError(
                "it is not clear which group is the control; "
                f"give {option('control')} one of {listed(others, 12)}"
            )
        if len(others) > 1:
            messages.append(say.control_by_name(quoted(control)))
    chosen = [level for level in levels if level != control] if treated is None else [treated]
    return [Contrast(whole.term, {whole.name: level}, control) for level in chosen], messages


def _about_spelling(levels: list[str]) -> list[Message]:
    # A factor of very many levels is refused later, and is not worth the time.
    for level in levels[:100]:
        if alike := spelled_alike(level, levels[:100]):
            return [say.levels_spelled_alike(listed([level, *alike]))]
    return []
