"""Start a study folder from a bundled study."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="where to put plan.yml")
    parser.add_argument(
        "--from", dest="origin", metavar="NAME", required=True, help="a bundled study"
    )


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.study.bundled import copy_bundled

    study = copy_bundled(arguments.origin, arguments.folder)
    print(f"Wrote {study.plan}. Try it on simulated data: trialhouse simulate {study.root}")
