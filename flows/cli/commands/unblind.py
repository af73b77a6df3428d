"""Put on record that a blind study may now be run with its true arms."""

import argparse

from flows.cli.commands import add_folder
from flows.cli.commands.lock import reason


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--reason", metavar="TEXT", type=reason, required=True, help="the report quotes it"
    )
    parser.add_argument("--by", metavar="NAME", help="who decided (default: this account's name)")


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.blinding.record import unblind
    from trialhouse.evidence.locks import read_locks
    from trialhouse.plan import load_plan
    from trialhouse.study.folder import StudyFolder

    study = StudyFolder.at(arguments.folder)
    resolved, locks = load_plan(study.plan), read_locks(study)
    record = unblind(study, resolved, arguments.reason, arguments.by)
    print(f"Unblinded at {record.unblinded_at}, on record in {study.blinding}.")
    if not locks or locks[-1].sha256 != record.plan_sha256:
        print("The plan as it stands is not locked. Consider `trialhouse lock` before you run it.")
    first = "Remove `blind: true` from the plan, and then use" if resolved.plan.blind else "Use"
    print(f"{first} `trialhouse run` to see the true results.")
