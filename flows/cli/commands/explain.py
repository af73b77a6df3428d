"""Show a variable's SQL, a participant's source cells, or an estimate's model and sample."""

import argparse

from flows.cli.commands import add_folder
from trialhouse.errors import UsageError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "--measure",
        "--item",
        metavar="NAME",
        help="a variable: its SQL, or with --participant its value",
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
    from trialhouse.explaining.sql import explain_sql, own_model_sql
    from trialhouse.explaining.value import explain_value, find_participant
    from trialhouse.plan import load_plan
    from trialhouse.plan.model.analysis import BENCHMARK
    from trialhouse.report.context import Context
    from trialhouse.study.dbt_renderer import Renderer
    from trialhouse.study.folder import StudyFolder
    from trialhouse.study.notices import notices
    from trialhouse.study.published import published

    who = arguments.participant
    if arguments.measure is not None:
        if arguments.outcome or arguments.variant:
            raise UsageError("--outcome and --variant go with --analysis.")
        if who is None and (arguments.wave or arguments.everyone):
            raise UsageError(
                "The SQL is the same for every wave and person. Add --participant to trace a value."
            )
    study = StudyFolder.at(arguments.folder)
    resolved = load_plan(study.plan)
    with published(study, resolved) as connection:
        context = Context(connection, resolved)
        if arguments.measure is not None and who is None:
            renderer = Renderer(connection, resolved)
            lines = explain_sql(context, arguments.measure, renderer.model, renderer.reader)
            print(*lines, *own_model_sql(study, resolved, arguments.measure), sep="\n")
            return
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
