"""Simulate pilot, plan and follow-up from end to end."""

from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from nonnull.arrays import Floats
from nonnull.bounds import lower_bound
from nonnull.design.plans import USUAL_DESIGNS, Plan, plan
from nonnull.design.power import FollowUp
from nonnull.errors import ModelMismatchError
from nonnull.families import Family
from nonnull.study.simulation import draw, family_of, generator
from nonnull.study.summary import binomial_interval
from nonnull.study.sweep import Plain

_SINGLE_THRESHOLDS = 24
_OUTCOMES = ("trial", "status", "replicates", "promised", "achieved", "single_threshold")


def true_discoveries(
    follow_up: FollowUp,
    effects: Floats,
    replicates: int,
    correction: str,
    level: float,
    rng: np.random.Generator,
) -> int:
    """Run the follow-up as a scientist would: draw, test, correct, and count the real ones."""
    family, factor = follow_up.statistic(replicates)
    if family is None:
        return 0
    x, null = family.sample(effects * factor, rng), np.array(follow_up.null * factor)
    tails = [family.p_value(x, null) if s > 0 else family._cdf(x, null) for s in follow_up.signs]
    p_values, cutoff = len(tails) * np.min(tails, axis=0), level / effects.size
    if correction == "bh":
        steps = cutoff * np.arange(1, effects.size + 1)
        cutoff = steps[np.sort(p_values) <= steps].max(initial=0)
    return int(np.sum((p_values <= cutoff) & (follow_up.beyond(0).value(effects) > 0)))


def try_plans(task: Plain, threads: int) -> pd.DataFrame:
    """A row for each trial, correction and design."""
    trials = range(task["start"], task["stop"])
    parts = Parallel(n_jobs=threads)(delayed(_trial)(task, trial) for trial in trials)
    return pd.DataFrame([row for part in parts for row in part])


def _trial(task: Plain, trial: int) -> list[dict[str, Any]]:
    recipe, designs, alpha = task["recipe"], task["replicates"], task["alpha"]
    effects, pilot = draw(recipe, task["seed"], trial)
    family, rows = family_of(recipe), []
    for correction in task["corrections"]:
        promised = single = achieved = [np.nan] * len(designs)
        status = "ok"
        try:
            planned = plan(
                pilot, family, designs, task["pilot_replicates"], correction, alpha=alpha
            )
            promised = planned.discoveries.tolist()
            if correction == "bonferroni":
                single = _best_single_threshold(planned, pilot)
            follow_up, level = planned._promiser.follow_up, planned._promiser.level
            streams = (generator(task["seed"], recipe, trial, "follow-up", r) for r in designs)
            achieved = [
                true_discoveries(follow_up, effects, replicates, correction, level, rng)
                for replicates, rng in zip(designs, streams, strict=True)
            ]
        except ModelMismatchError:
            status = "mismatch"
        about = task["labels"] | {"alpha": alpha, "correction": correction}
        names = ("replicates", "promised", "achieved", "single_threshold")
        rows += [
            about | {"trial": trial, "status": status} | dict(zip(names, row, strict=True))
            for row in zip(designs, promised, achieved, single, strict=True)
        ]
    return rows


def _best_single_threshold(planned: Plan, pilot: Floats) -> list[float]:
    """The count above a threshold times the power there, with all of alpha spent on the count."""
    follow_up = planned._promiser.follow_up
    top = follow_up.pilot._typical_effect(np.quantile(pilot, [1 - min(10 / pilot.size, 0.5)]))[0]
    thresholds = np.linspace(follow_up.null, max(top, follow_up.null), _SINGLE_THRESHOLDS)
    counts = lower_bound(pilot, follow_up.pilot, thresholds, planned.alpha).count
    powers = (follow_up.power(r, planned._level(r)) for r in planned.replicates.tolist())
    return [float((counts * power.value(thresholds)).max()) for power in powers]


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
        strict, loose = (
            plan(pilot, family, designs, pilot_replicates, correction, alpha=alpha)
            for correction in ("bonferroni", "bh")
        )
    except ModelMismatchError:
        return pd.DataFrame(columns=["pilot", "n", "alpha", "replicates", "cost", "discoveries"])
    table = strict.to_frame().assign(discoveries_bh=loose.discoveries)
    about: Plain = {"pilot": name, "n": pilot.size, "alpha": alpha}
    return table.assign(**about)[[*about, *table]]
