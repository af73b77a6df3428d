"""Run any dbt command on a study, such as `build` or `ls`."""

import argparse

from flows.cli.commands import add_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "words", metavar="ARGS", nargs=argparse.REMAINDER, help="dbt's command and its options"
    )


def execute(arguments: argparse.Namespace) -> None:
    from flows.dbt.command import run_dbt
    from trialhouse.study.folder import StudyFolder

    if status := run_dbt(StudyFolder.at(arguments.folder), arguments.words or ["--help"]):
        raise SystemExit(status)
