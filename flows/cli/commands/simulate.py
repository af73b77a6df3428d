"""Write simulated exports for a plan. Real data is never overwritten."""

import argparse

from flows.cli.commands import add_folder, at_least


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--participants", metavar="N", type=at_least(2), help="how many (default: the plan's)"
    )
    parser.add_argument("--seed", metavar="S", type=at_least(0), help="(default: the plan's)")


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.plan import load_plan
    from trialhouse.simulation import simulate
    from trialhouse.study.folder import StudyFolder

    study = StudyFolder.at(arguments.folder)
    for file in simulate(study, load_plan(study.plan), arguments.participants, arguments.seed):
        print(f"Wrote simulated data to {study.root / file}")
