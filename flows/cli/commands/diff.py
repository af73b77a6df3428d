"""Show what changed between two runs: files, cells and estimates."""

import argparse
from pathlib import Path

from flows.cli.commands import add_folder, at_least


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    for name, default in (("old", "the published run before NEW"), ("new", "the last published")):
        parser.add_argument(
            name, metavar=name.upper(), nargs="?", type=at_least(1), help=f"(default: {default})"
        )
    parser.add_argument(
        "--cells", metavar="FILE", type=Path, help="list each changed cell in a new CSV file"
    )


def execute(arguments: argparse.Namespace) -> None:
    from flows.cli.differences import show_differences
    from trialhouse.study.folder import StudyFolder

    show_differences(
        StudyFolder.at(arguments.folder), arguments.old, arguments.new, arguments.cells
    )
