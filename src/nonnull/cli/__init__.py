"""The `nonnull` command."""

import argparse
import sys
from collections.abc import Sequence

from nonnull import __version__
from nonnull.cli.reproduce import reproduce


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser = argparse.ArgumentParser(
        prog="nonnull", description="Guaranteed lower bounds on how many effects exceed a size."
    )
    parser.add_argument("--version", action="version", version=f"nonnull {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("reproduce", help="run the paper's workflow here, with Snakemake's options")
    if words[:1] != ["reproduce"]:
        parser.parse_args(words)
    return reproduce(words[1:])
