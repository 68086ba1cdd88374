"""Simulate pilot, plan and follow-up from end to end."""

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.bounds.mismatch import explaining_mismatch
from nonnull.bounds.results import whole_count
from nonnull.errors import ModelMismatchError
from nonnull.families import Family
from nonnull.planning.plans import USUAL_DESIGNS, Plan, plan
from nonnull.planning.power import FollowUp
from nonnull.planning.promises import CORRECTIONS
from nonnull.regions.sharp import sharp_region
from nonnull.solver.back_ends import new_solver
from nonnull.solver.targets import Beyond
from nonnull.study.simulation import draw, family_of, generator
from nonnull.study.summary import binomial_interval
from nonnull.study.sweep import Plain

# Of the follow-up's tests.
_LEVEL = 0.05
_SINGLE_THRESHOLDS = 24
_OUTCOMES = ("trial", "status", "replicates", "promised", "achieved", "single_threshold")


def true_discoveries(
    follow_up: FollowUp, effects: Floats, replicates: int, level: float, rng: np.random.Generator
) -> dict[str, int]:
    """Run the follow-up as a scientist would, and count the real finds under each correction."""
    family, factor = follow_up.statistic(replicates)
    if family is None:
        return dict.fromkeys(CORRECTIONS, 0)
    x, null = family.sample(effects * factor, rng), np.array(follow_up.null * factor)
    # Most rows are far from significant, and their p-values would be most of the work.
    near = np.zeros(x.size, dtype=bool)
    for sign, mildest in follow_up.power(replicates, min(2 * level, 1)).cutoffs.items():
        near |= sign * x >= sign * mildest
    x, real = x[near], follow_up.beyond(0).value(effects[near]) > 0
    tails = {1: family.p_value, -1: family.checked_cdf}
    p_values = len(follow_up.signs) * np.min([tails[s](x, null) for s in follow_up.signs], axis=0)
    steps = level / effects.size * np.arange(1, x.size + 1)
    cutoffs = {
        "bonferroni": level / effects.size,
        "bh": steps[np.sort(p_values) <= steps].max(initial=0),
    }
    return {name: int(np.sum(p_values[real] <= cutoff)) for name, cutoff in cutoffs.items()}


def try_plan(
    trial: int,
    *,
    recipe: Plain,
    seed: int,
    designs: list[int],
    corrections: list[str],
    pilot_replicates: int,
    alpha: float,
) -> list[Plain]:
    """A row for each correction and design. The corrections share a pilot and its follow-ups."""
    effects, pilot = draw(recipe, seed, trial)
    pilot.sort()
    family, rows = family_of(recipe), []
    achieved: dict[int, dict[str, int]] = {}
    for correction in corrections:
        promised = single = found = [np.nan] * len(designs)
        status = "ok"
        try:
            planned = plan(pilot, family, designs, pilot_replicates, correction, _LEVEL, alpha)
            promised = planned.discoveries.tolist()
            if correction == "bonferroni":
                single = _best_single_threshold(planned, pilot)
            for r in set(designs) - set(achieved):
                rng = generator(seed, recipe, trial, "follow-up", r)
                achieved[r] = true_discoveries(planned.follow_up, effects, r, _LEVEL, rng)
            found = [achieved[r][correction] for r in designs]
        except ModelMismatchError:
            status = "mismatch"
        about = {"alpha": alpha, "correction": correction, "trial": trial, "status": status}
        names = ("replicates", "promised", "achieved", "single_threshold")
        rows += [
            about | dict(zip(names, row, strict=True))
            for row in zip(designs, promised, found, single, strict=True)
        ]
    return rows


def _best_single_threshold(planned: Plan, pilot: Floats) -> list[float]:
    """The count above a threshold times the power there, with all of alpha spent on the count."""
    follow_up = planned.follow_up
    top = follow_up.pilot.typical_effect(np.quantile(pilot, [1 - min(10 / pilot.size, 0.5)]))[0]
    thresholds = np.linspace(follow_up.null, max(top, follow_up.null), _SINGLE_THRESHOLDS)
    tests = (follow_up.power(r, _LEVEL / planned.total) for r in planned.replicates.tolist())
    powers = np.array([power.value(thresholds) for power in tests])
    region = sharp_region(pilot, follow_up.pilot, planned.alpha)
    solver, best = new_solver(follow_up.pilot, region), np.zeros(len(powers))
    # A mixture that fits the pilot caps the count at every threshold, so few need solving.
    caps = np.full(thresholds.size, pilot.size)
    while (gains := (caps * powers - best[:, None]).max(axis=0)).max() > 0:
        index = gains.argmax()
        with explaining_mismatch(pilot, follow_up.pilot):
            (solution,) = solver.minimise_each([Beyond(high=thresholds[index])])
        mixture, count = (
            solution.least_favourable,
            whole_count(np.array(solution.bound), pilot.size),
        )
        beyond = (mixture.effects > thresholds[:, None]) @ mixture.weights
        caps = np.minimum(caps, whole_count(beyond, pilot.size) + 1)
        caps[index:] = np.minimum(caps[index:], count)
        best = np.maximum(best, count * powers[:, index])
    return best.tolist()


def summarise_plans(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each setting, correction and design. A refused pilot promises nothing."""
    questions = ["alpha", "correction"]
    settings = [str(c) for c in trials if c not in (*_OUTCOMES, *questions)] + questions
    trials = trials.assign(failed=trials["achieved"] < trials["promised"])
    per_trial = trials.groupby([*settings, "trial"], dropna=False)["failed"]
    trials = trials.assign(any_failed=per_trial.transform("any"))
    rows = []
    for key, part in trials.groupby([*settings, "replicates"], sort=False, dropna=False):
        planned, failures = part[part["status"] == "ok"], int(part["any_failed"].sum())
        compared = planned.dropna(subset="single_threshold")
        low, high = map(float, binomial_interval(failures, len(part)))
        rows.append(
            dict(zip([*settings, "replicates"], key, strict=True))
            | {"trials": len(part), "mismatches": len(part) - len(planned)}
            | {name: planned[name].median() for name in ("promised", "achieved")}
            | {
                "promised_over_achieved": planned["promised"].sum()
                / max(planned["achieved"].sum(), 1)
            }
            | {"single_threshold": compared["single_threshold"].median()}
            | {"no_worse_rate": (compared["promised"] >= compared["single_threshold"] // 1).mean()}
            | {"failure_rate": part["failed"].mean(), "any_failure_rate": failures / len(part)}
            | {"any_failure_low": low, "any_failure_high": high}
        )
    return pd.DataFrame(rows)


def design_options(
    name: str, pilot: Floats, family: Family, pilot_replicates: int, alpha: float
) -> pd.DataFrame:
    """The paper's Figure 1, as a table. Empty if the model does not fit."""
    designs = [replicates for replicates in USUAL_DESIGNS if replicates <= 128]
    try:
        bonferroni, bh = (
            plan(pilot, family, designs, pilot_replicates, correction, alpha=alpha)
            for correction in ("bonferroni", "bh")
        )
    except ModelMismatchError:
        return pd.DataFrame(columns=["pilot", "n", "alpha", "replicates", "cost", "discoveries"])
    table = bonferroni.to_frame().assign(discoveries_bh=bh.discoveries)
    about: Plain = {"pilot": name, "n": pilot.size, "alpha": alpha}
    return table.assign(**about)[[*about, *table]]
