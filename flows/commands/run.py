"""Clean the exports, estimate, and write the warehouse and the report."""

import argparse
from pathlib import Path

from flows.commands import add_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)


def execute(arguments: argparse.Namespace) -> None:
    run_and_show(arguments.folder)


def run_and_show(folder: Path) -> None:
    """Run a study with progress, and print its main results."""
    from flows.running import run
    from flows.terminal import show_progress, show_results
    from trialhouse.plan import load_plan
    from trialhouse.study.folder import StudyFolder

    study = StudyFolder.at(folder)
    resolved = load_plan(study.plan)
    run(study.root, show_progress)
    show_results(study, resolved)
