"""The figures of an estimate."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from nonnull.answers.common import Context
from nonnull.answers.estimate import Estimate
from nonnull.baselines.npmle import fit_npmle
from nonnull.evidence import PValues
from nonnull.plots.curves import histogram
from nonnull.plots.style import BLACK, BLUE, GREY, ORANGE, RED, line_style, mark_doubt, new_axes
from nonnull.sides import SIDES
from nonnull.solver.problem import mixture_cdf


def plot_estimate(result: Estimate, ax: Axes | None = None) -> Axes:
    ax, question = ax or new_axes(), result._question
    evidence, side = result._context.dataset.evidence, SIDES[question.side]
    order = np.argsort(result.thresholds)
    thresholds = result.thresholds[order]
    named = evidence.bonferroni(thresholds, question.side, question.alpha)
    label = "At least" + (" (noise at most as stated)" if result.noise == "at_most" else "")
    if isinstance(evidence, PValues):
        bars = ax.barh(["Bonferroni", label], [named[0], result.count[0]], color=[ORANGE, RED])
        ax.bar_label(bars, fmt="{:,.0f}", padding=3)
        ax.set(xlabel=f"Non-null effects, of {result.n:,}", xlim=(0, 1.15 * ax.get_xlim()[1] + 1))
    else:
        # Between two thresholds only the weaker of their two bounds is known to hold.
        weaker, stronger = ("steps-pre", "steps-post")[:: side.sign]
        style: dict[str, Any] = {"label": label, "drawstyle": weaker, "clip_on": False}
        style = line_style("sharp") | style
        ax.plot(thresholds, result.count[order], **style)
        ax.plot(thresholds, named, clip_on=False, drawstyle=weaker, **line_style("fwer"))
        if result.upper_count is not None:
            style |= {"label": "At most", "color": BLUE, "marker": "o", "drawstyle": stronger}
            ax.plot(thresholds, result.upper_count[order], **style)
        _literal(ax.set_xlabel, f"Threshold on {evidence.unit}")
        ax.set_ylabel(f"Effects {side.words} it, of {result.n:,}")
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        ax.set_ylim(0, 2 * max(ax.dataLim.y1, 1))
        ax.legend(frameon=False, title=None if question.simultaneous else "Each separately")
    mark_doubt(ax, result._context.dataset.notes.doubt)
    return ax


def plot_fit(context: Context, ax: Axes) -> None:
    evidence = context.dataset.evidence
    x, family = np.sort(evidence.shown), evidence.family
    edges = histogram(ax, x, trim=1e-3 if evidence.has_noise_scale else 1e-5)
    _literal(ax.set_xlabel, evidence.shown_label)
    limits = ax.get_ylim()
    if isinstance(evidence, PValues):
        ax.stairs(x.size * np.diff(edges), edges, baseline=None, color=BLACK, label="No effects")
    if family is not None:
        points = np.floor(edges) if family.discrete else edges
        mixture = fit_npmle(x, family)
        middles = (edges[1:] + edges[:-1]) / 2
        fitted = np.diff(mixture_cdf(family, mixture.effects, mixture.weights)(points))
        label = "Best fit (rejected)" if context.relaxed else "Best fit"
        ax.plot(middles, x.size * fitted, color=BLUE, label=label)
        if evidence.has_noise_scale:
            null = x.size * np.diff(family.cdf(edges, np.zeros(1)))
            ax.plot(middles, null, color=BLACK, linestyle=":", label="No effects")
            limits = limits[0], max(limits[1], 1.2 * null.max())
    ax.set_ylim(limits)
    if ax.get_legend_handles_labels()[0]:
        ax.legend()


def plot_sensitivity(result: Estimate, ax: Axes) -> None:
    moves, bulk = result.sensitivity, result._bulk
    assert bulk is not None
    ax.plot(moves["sigma"], moves["count"], clip_on=False, marker="D", color=RED)
    ax.axvline(bulk.stated, color=BLACK, linestyle=":", label="As stated")
    ax.axvline(bulk.width, color=GREY, linestyle="--", label="Width of the bulk")
    words = f"{SIDES[result._question.side].words} {moves['threshold'][0]:g}"
    ax.set(xlabel="Noise, sigma", ylabel=f"Effects {words}, at least")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    ax.legend()


def _literal(setter: Any, text: str) -> None:
    """Text from a file must not be read as mathematics."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    setter(textwrap.fill(printable[:140], 75), parse_math=False, usetex=False)
