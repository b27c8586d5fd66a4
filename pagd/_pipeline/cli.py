"""The `pagd` command."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from . import ReproduceError, chapters, parameters
from .reproduce import reproduce


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="pagd", description="The P-AGD companion book.")
    parser.add_argument("--version", action="version", version=__version__)
    command = parser.add_subparsers(required=True, metavar="COMMAND").add_parser(
        "reproduce", help="run every chapter, and write the figures and the HTML book"
    )
    defaults = " ".join(f"{name}={value}" for name, value in parameters.DEFAULTS.items())
    command.add_argument("words", nargs="*", metavar="NAME=VALUE", help=f"default: {defaults}")
    command.add_argument(
        "--out", type=Path, default="_build", metavar="DIR", help="default: _build"
    )
    options, later_words = parser.parse_known_args(arguments)  # words may follow --out too
    try:
        values = parameters.parse([*options.words, *later_words])
    except ValueError as error:
        command.error(str(error))

    for interruption in signal.SIGINT, signal.SIGTERM:  # a background job starts deaf to the first
        signal.signal(interruption, signal.default_int_handler)
    out = options.out.expanduser().resolve()
    try:
        first_page = reproduce(chapters.source_folder(), out, values)
    except (ReproduceError, OSError) as error:
        print(f"pagd: {error}\nAny earlier output is unchanged.", file=sys.stderr)
        return 1
    except KeyboardInterrupt as where:
        print(f"pagd: interrupted {where}\nAny earlier output is unchanged.", file=sys.stderr)
        return 130
    print(f"The figures are in {out / 'figures'}\nThe book is at {first_page}")
    return 0
