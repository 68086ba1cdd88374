"""The command's options. One that is not given is left to the library's default."""

import argparse
import csv
import math
import re
from collections.abc import Callable
from typing import Any

from nonnull import __version__

_MOST_STEPS = 1000
_NUMERIC_START = re.compile(r"-\.?\d")


def parse(words: list[str]) -> dict[str, Any]:
    return vars(parser().parse_args(_attach_negatives(words)))


def refuse_for_a_matrix(options: set[str]) -> None:
    if options:
        flag = "--" + min(options).replace("_", "-")
        raise ValueError(f"{flag} is for a result table, and not for a matrix; leave it out")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="nonnull", description="Guaranteed lower bounds on how many effects exceed a size."
    )
    top.add_argument("--version", action="version", version=f"nonnull {__version__}")
    commands = top.add_subparsers(dest="command", required=True)
    for name, summary, groups in (
        ("estimate", "count the effects in a table", (_table, _model, _question, _bound, _lists)),
        ("compare", "count the effects in a raw matrix", (_matrix, _samples, _sizes, _lists)),
        (
            "plan",
            "plan a follow-up from a pilot's table or matrix",
            (_design, _table, _model, _samples, _bound),
        ),
        ("pilot", "size a pilot", (_pilot,)),
        ("demo", "count the effects in simulated data", (_demo, _question, _bound)),
    ):
        command = commands.add_parser(
            name,
            help=summary,
            description=summary.capitalize() + ".",
            usage=f"nonnull {name} {'' if name in ('pilot', 'demo') else 'FILE '}[options]",
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        for add in (*groups, _output):
            add(command)
    commands.add_parser("reproduce", help="run the paper's workflow here, with Snakemake's options")
    return top


def _table(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file", metavar="FILE", help="CSV, TSV, gzip or .xlsx; - is standard input"
    )
    add = command.add_argument_group("reading the table").add_argument
    add("--column", metavar="NAME", help="the statistics, estimates or counts")
    add("--se", metavar="NAME", help="the estimates' standard errors")
    add("--replicate-columns", type=names, metavar="A,B", help="columns to average")
    add("--frequency", metavar="NAME", help="how often each row occurs")
    add("--exclude", action="append", metavar="NAME=VALUE", help="leave out rows, such as controls")
    _parts(add, "rows, or a matrix's samples" if "plan" in command.prog else "rows")
    add("--drop-invalid", action="store_true", help="leave out invalid rows, and report them")
    if "estimate" in command.prog:
        add("--names", metavar="NAME", help="the column that names the rows")
    _saved_form(add)


def _matrix(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file",
        metavar="FILE",
        help="a row for each feature and a column for each sample; or .h5ad, or a 10x folder",
    )
    add = command.add_argument_group("reading the matrix").add_argument
    _parts(add, "samples")
    _saved_form(add)


def _parts(add: Callable[..., object], units: str) -> None:
    add("--only", action="append", metavar="NAME=VALUE", help=f"keep only these {units}")
    add("--by", metavar="NAME", help="answer for each value of this column, such as each cluster")


def _saved_form(add: Callable[..., object]) -> None:
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--skip", type=whole, metavar="N", help="lines to skip at the top")


def _samples(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("a matrix's samples").add_argument
    add(
        "--samples",
        metavar="FILE",
        help="the sample sheet; with none, one group is tested against 0",
    )
    add("--group", metavar="NAME", help="the sheet's column of groups")
    add("--control", metavar="NAME", help="the group to compare with")
    add("--treated", metavar="NAME", help="the other group, if there are more than two")
    add("--block", action="append", metavar="A,B", help="the sheet's columns of pairs or batches")
    add("--covariates", type=names, metavar="A,B", help="the sheet's columns to allow for")
    add("--design", metavar="FORMULA", help='the model, as "~ batch + age + genotype"')
    add(
        "--contrast",
        action="append",
        metavar="WHAT",
        help="FACTOR,LEVEL,REFERENCE, or a term of the design; may be repeated",
    )
    add(
        "--pool",
        metavar="A,B",
        help="make one sample of the cells or lanes that agree in these columns, or none; "
        "default: a subject that repeats",
    )
    add = command.add_argument_group("a matrix's values").add_argument
    add("--layer", metavar="NAME", help="of an .h5ad file, in place of X")
    add(
        "--pool-features",
        metavar="NAME|FILE",
        help="count the genes or proteins of this column, and not guides or peptides",
    )
    add("--control-features", metavar="FILE", help="normalise on these, which do not change")
    add(
        "--normalise",
        choices=["auto", "counts", "log", "median", "none"],
        help="default: auto, which is counts for whole numbers and otherwise none",
    )
    add("--relabellings", type=whole, metavar="N", help="the most permutations; default: 1000")


def _sizes(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the question").add_argument
    add("--thresholds", type=numbers, metavar="LIST", help="as 0,0.5,1 or FROM:TO:STEP")
    add("--side", choices=["above", "below", "absolute"], help="default: absolute")
    add(
        "--focus",
        choices=["count", "lists"],
        help="be sharp for the total counts (the default), or for top lists and sets",
    )
    add("--alpha", type=number, help="the chance that it is wrong; default: 0.05")


def _lists(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("sets and top lists").add_argument
    add("--sets", metavar="FILE", help="count within each set of this GMT file")
    add("--features", metavar="PATH", help="write each feature, and its top lists, as CSV")


def _model(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the model").add_argument
    add(
        "--family",
        type=str.lower,
        choices=["gaussian", "t", "poisson", "binomial", "p", "log10p", "chi2", "f"],
        help="what the column holds; log10p is -log10 of a p-value",
    )
    add("--sigma", type=sigma, help="the noise, or a factor on standard errors; auto fits it")
    add("--df", type=number, help="the degrees of freedom of t or chi-square, or F's second")
    add("--numerator-df", type=number, metavar="DF", help="the first degrees of freedom of F")
    add("--trials", metavar="N|NAME", help="binomial trials: a number, or a column")
    add("--exposure", metavar="NAME", help="each Poisson count's exposure")


def _question(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the question").add_argument
    add("--thresholds", type=numbers, metavar="LIST", help="as 0,0.5,1 or FROM:TO:STEP")
    add("--interval", action="store_true", help="bound the count from above too")
    add(
        "--simultaneous",
        action=argparse.BooleanOptionalAction,
        help="cover all thresholds at once (the default), or each separately",
    )
    add("--solver", choices=["highs", "cvxpy"], help="default: highs")
    if "FILE" in str(command.usage):
        add("--scale", choices=["effect", "z"], help="of the thresholds; default: effect")


def _bound(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the bound").add_argument
    add(
        "--side",
        choices=["above", "below", "absolute"],
        help="default: estimate shows all three; a plan takes above, or absolute for a matrix",
    )
    add("--alpha", type=number, help="the chance that it is wrong; default: 0.05")
    add("--method", choices=["sharp", "ks"], help="default: sharp; ks is the paper's")
    add(
        "--noise",
        type=lambda text: text.replace("-", "_"),
        choices=["auto", "exact", "at_most"],
        help="default: auto, which is exact unless errors are estimated or the data reject that",
    )
    add(
        "--rows",
        choices=["auto", "independent", "correlated"],
        help="default: auto, which is correlated for tools whose rows share samples",
    )


def _design(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the follow-up").add_argument
    add(
        "--pilot-replicates",
        type=group_sizes,
        metavar="N|N,M",
        help="in each group, as 4; for unequal groups, as 3,5",
    )
    add("--paired", action="store_true", help="the two groups' replicates come in pairs")
    add("--trust-pilot-size", action="store_true", help="even if the table's df disagree with it")
    add("--budget", type=number, help="find the most discoveries for this cost")
    add("--discoveries", type=whole, metavar="N", help="find the cheapest design for this many")
    add(
        "--top",
        type=whole,
        metavar="K",
        help="find the K effects that are largest in standard errors",
    )
    add("--cost-per-replicate", type=number, metavar="COST", help="of one hypothesis; default: 1")
    add("--cost-per-sample", type=number, metavar="COST", help="for a matrix; default: 1")
    add("--replicates", type=numbers, metavar="LIST", help="the designs, as 1,2,4 or FROM:TO:STEP")
    add("--groups", type=whole, choices=[1, 2], help="that each get the replicates")
    add("--ratio", type=number, metavar="K", help="of the larger group to the smaller; default: 1")
    add("--total", type=whole, metavar="N", help="hypotheses in all, if the pilot is a subset")
    add("--correction", type=str.lower, choices=["bonferroni", "bh"], help="default: bonferroni")
    add("--level", type=number, help="of the follow-up's tests; default: 0.05")
    add("--null", type=number, help="default: 0; 0.5 for binomial, 1 for Poisson")
    add("--two-sided", dest="side", action="store_const", const="absolute", help="--side absolute")


def _pilot(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the pilot").add_argument
    add("--fraction", type=number, required=True, help="the smallest worth finding")
    add("--effect", type=number, required=True, help="the smallest worth finding")
    add("--budget", type=number, required=True, help="for the whole pilot")
    add("--sigma", type=number, help="the noise of one replicate; default: 1")
    add("--cost-per-replicate", type=number, metavar="COST", help="of one hypothesis; default: 1")
    add("--total", type=whole, metavar="N", help="hypotheses to sample from; default: no limit")
    add("--alpha", type=number, help="the chance that the bound is wrong; default: 0.05")
    add("--simulations", type=whole, metavar="N", help="of each design; default: 100")


def _demo(command: argparse.ArgumentParser) -> None:
    command.add_argument("--save", metavar="PATH", help="write the simulated table, as CSV")
    command.add_argument(
        "--matrix", metavar="FOLDER", help="simulate counts, and write them with samples and sets"
    )


def _output(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--format", choices=["text", "json", "csv"], default="text", help="default: text")
    add("--plot", metavar="PATH", default=None, help="write a figure: .png, .pdf or .svg")
    add("--report", metavar="PATH", default=None, help="write one offline HTML page")
    add("--verbose", action="store_true", default=False, help="also show all that it rests on")
    add("--quiet", action="store_true", default=False, help="show no progress")


def number(text: str) -> float:
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.5 or 1e4")
    return value


def whole(text: str) -> int:
    if (value := number(text)) != int(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(value)


def group_sizes(text: str) -> int | tuple[int, ...]:
    advice = f"{text!r} is neither the size of each group, as 4, nor those of two groups, as 3,5"
    try:
        sizes = tuple(whole(part) for part in text.split(","))
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(advice) from None
    # 1,200 may be one number.
    if re.fullmatch(r"\d{1,3},0\d\d|\d,\d{3}", text):
        raise argparse.ArgumentTypeError(
            f"write one number with no comma, as {text.replace(',', '')}; for two groups, put the "
            "larger first"
        )
    if len(sizes) > 2:
        raise argparse.ArgumentTypeError(f"{advice}; give only the two groups that are compared")
    return sizes if len(sizes) == 2 else sizes[0]


def sigma(text: str) -> float | str:
    return "auto" if text.lower() == "auto" else number(text)


def numbers(text: str) -> list[float]:
    if ":" not in text:
        return [number(part) for part in text.replace(",", " ").split() or [text]]
    start, stop, step, *extra = (*map(number, text.split(":")), 1.0)
    if len(extra) > 1 or not (step and 0 <= (stop - start) / step < _MOST_STEPS):
        raise argparse.ArgumentTypeError(f"a range is FROM:TO:STEP, of {_MOST_STEPS} steps at most")
    steps = math.floor((stop - start) / step + 1e-9)
    values = (start + index * step for index in range(steps + 1))
    return [float(f"{value:.12g}") if abs(value) > 1e-9 * abs(step) else 0.0 for value in values]


def names(text: str) -> list[str]:
    return next(csv.reader([text], skipinitialspace=True))


def _attach_negatives(words: list[str]) -> list[str]:
    """argparse takes `-1,0` and `-1e-3` for options unless they are joined to their flag."""
    joined: list[str] = []
    for word in words:
        if _NUMERIC_START.match(word) and joined and re.fullmatch(r"--[a-z-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
