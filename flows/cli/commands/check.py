"""Validate a plan, without its data."""

import argparse
import sys

from flows.cli.commands import add_folder
from trialhouse.text import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.plan import load_plan
    from trialhouse.study.folder import StudyFolder

    study = StudyFolder.at(arguments.folder)
    resolved = load_plan(study.plan)
    plan = resolved.plan
    sizes = [
        counted(len(plan.waves), "wave"),
        counted(len(plan.attributes), "attribute"),
        counted(len(plan.items), "item"),
        counted(len(plan.measures), "measure"),
        counted(len(resolved.fits), "fit"),
    ]
    for warning in resolved.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"{study.plan} is valid: {', '.join(sizes)}.")
