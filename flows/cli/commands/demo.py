"""Simulate a bundled study and run it."""

import argparse
from pathlib import Path

from flows.cli.commands.run import run_and_show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="FOLDER",
        type=Path,
        nargs="?",
        default=Path("demo"),
        help="where to put it (default: demo)",
    )


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.plan import load_plan
    from trialhouse.simulation import simulate
    from trialhouse.study.bundled import copy_bundled, demo_name

    study = copy_bundled(demo_name(), arguments.folder)
    simulate(study, load_plan(study.plan))
    run_and_show(study.root)
