"""Run the plan's analyses on many simulated trials: power, detectable effect, bias and coverage."""

import argparse
from collections.abc import Callable
from pathlib import Path

from flows.cli.commands import add_dask, add_folder, at_least
from trialhouse.errors import UsageError


def _share(lowest: float) -> Callable[[str], float]:
    def share(text: str) -> float:
        if not lowest <= float(text) < 1:
            raise argparse.ArgumentTypeError(f"expected a number from {lowest:g} to below 1")
        return float(text)

    return share


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    add = parser.add_argument
    add("--trials", metavar="N", type=at_least(10), default=500, help="(default: 500)")
    add("--analysis", metavar="NAME", action="append", help="may be repeated (default: primary)")
    add("--variants", action="store_true", help="also run the sensitivity analyses")
    add("--target", metavar="P", type=_share(0.5), default=0.8, help="power to aim at (0.8)")
    add("--population", metavar="N", type=at_least(100), help="people to draw the trials from")
    add("--to", metavar="FILE", type=Path, help="also write every figure to a new CSV file")
    add_dask(parser)
    add = parser.add_argument_group("in place of the plan's `simulation` settings").add_argument
    add("--participants", metavar="N", type=at_least(4), help="how many each trial randomises")
    add("--clusters", metavar="N", type=at_least(2), help="how many clusters they are in")
    add("--icc", metavar="R", type=_share(0), help="the share of variance between clusters")
    add("--stability", metavar="R", type=_share(0), help="a trait's correlation between waves")
    add("--attrition", metavar="P", type=_share(0), help="the share lost at each later wave")
    add("--seed", metavar="S", type=at_least(0))


def execute(arguments: argparse.Namespace) -> None:
    from dataclasses import replace

    from trialhouse.plan import load_plan
    from trialhouse.plan.model.simulation import Attrition
    from trialhouse.study.folder import StudyFolder

    study = StudyFolder.at(arguments.folder)
    resolved = load_plan(study.plan)
    plan, target = resolved.plan, arguments.to
    if target and (target.exists() or not target.parent.is_dir()):
        raise UsageError(f"{target}: give a file that does not exist yet, in a folder that does.")
    keys = ("participants", "clusters", "icc", "stability", "seed")
    given = {key: value for key in keys if (value := getattr(arguments, key)) is not None}
    if given.keys() & {"clusters", "icc"} and not plan.design.cluster:
        raise UsageError("--clusters and --icc are for a plan with a `design.cluster`.")
    if arguments.attrition is not None:
        given["attrition"] = Attrition(waves=dict.fromkeys([*plan.waves][1:], arguments.attrition))
    plan = plan.model_copy(update={"simulation": plan.simulation.model_copy(update=given)})

    from flows.cli.power_table import show_power, write_power
    from flows.cli.terminal import show_progress
    from flows.parallel import job_mapper
    from flows.power.population import build_population
    from flows.power.trials import narrowed, study_power

    chosen = narrowed(
        replace(resolved, plan=plan), arguments.analysis or [], variants=arguments.variants
    )
    with job_mapper(arguments.dask) as mapper:
        population = show_progress(
            "Simulate the population", lambda: build_population(study, chosen, arguments.population)
        )
        rows = show_progress(
            "Analyse the trials",
            lambda: study_power(population, arguments.trials, arguments.target, mapper),
        )
    show_power(population, rows, arguments.target)
    if target:
        write_power(target, rows)
