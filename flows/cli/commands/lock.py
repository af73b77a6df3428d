"""Freeze the plan, with a date and a hash for a registry."""

import argparse

from flows.cli.commands import add_folder


def reason(text: str) -> str:
    """An argument type for a reason that goes on record."""
    if not text.strip():
        raise argparse.ArgumentTypeError("the reason is blank")
    return text.strip()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--supersede",
        metavar="REASON",
        type=reason,
        help="lock a changed plan again; the earlier lock is kept and reported",
    )


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.evidence.locks import SEEN, lock_file, lock_plan
    from trialhouse.plan import load_plan
    from trialhouse.study.folder import StudyFolder
    from trialhouse.study.own_models import require_models

    study = StudyFolder.at(arguments.folder)
    resolved = load_plan(study.plan)
    require_models(study, resolved.plan)
    lock, is_new = lock_plan(study, resolved, arguments.supersede or "")
    print(f"{'Locked' if is_new else 'Unchanged since it was locked'} at {lock.locked_at}.")
    if lock.is_reworded(resolved.plan):
        print(
            "But labels or the primary analyses differ. They are not in the hash, and the report "
            "lists those that count as deviations."
        )
    print(SEEN.get(lock.seen, ""))
    print(f"SHA-256: {lock.sha256}")
    print(f"Put the date and the hash in the registry, and keep {lock_file(study, lock.number)}.")
