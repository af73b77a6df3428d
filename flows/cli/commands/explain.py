"""Trace a participant's value to its source cells, or an estimate to its model and sample."""

import argparse

from flows.cli.commands import add_folder
from trialhouse.errors import UsageError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "--measure", "--item", metavar="NAME", help="a measure, item or attribute to trace"
    )
    what.add_argument("--analysis", metavar="NAME", help="an analysis whose fits to explain")
    parser.add_argument("--participant", metavar="ID", help="whose value, or whose place in a fit")
    parser.add_argument("--wave", metavar="NAME", help="(default: each)")
    parser.add_argument("--outcome", metavar="NAME", help="with --analysis (default: each)")
    parser.add_argument("--variant", metavar="NAME", help="with --analysis (default: benchmark)")
    parser.add_argument(
        "--everyone", action="store_true", help="name all who left a sample, not the first ten"
    )


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.explaining.estimate import choose_fits, explain_fit
    from trialhouse.explaining.value import explain_value, find_participant
    from trialhouse.plan import load_plan
    from trialhouse.plan.model.analysis import BENCHMARK
    from trialhouse.report.context import Context
    from trialhouse.study.folder import StudyFolder
    from trialhouse.study.notices import notices
    from trialhouse.study.published import published

    who = arguments.participant
    if arguments.measure is not None and (not who or arguments.outcome or arguments.variant):
        raise UsageError("--measure goes with --participant, and perhaps --wave.")
    study = StudyFolder.at(arguments.folder)
    resolved = load_plan(study.plan)
    with published(study, resolved) as connection:
        context = Context(connection, resolved)
        if arguments.measure is not None:
            lines = explain_value(context, who, arguments.measure, arguments.wave)
        else:
            wanted = {"analysis": arguments.analysis, "variant": arguments.variant or BENCHMARK}
            wanted |= {"outcome": arguments.outcome, "wave": arguments.wave}
            who = who and find_participant(context, who)
            lines = [
                line
                for fit in choose_fits(context, wanted)
                for line in explain_fit(context, fit, who, everyone=arguments.everyone)
            ]
        print(*notices(connection), "This is participant-level data.", "", *lines[:-1], sep="\n")
