"""The steps of a run, in order."""

import sys
from contextlib import ExitStack, closing
from platform import machine
from typing import TYPE_CHECKING

from flows.dbt.process import dbt_for
from flows.steps.options import Options, StepRunner
from flows.steps.receipt import Receipt
from trialhouse.history.inputs import digest, read_inputs
from trialhouse.study.cache import caching
from trialhouse.study.folder import StudyFolder
from trialhouse.study.ignoring import keep_out_of_git
from trialhouse.study.publishing import building

if TYPE_CHECKING:
    from flows.steps.onlooker import Onlooker
    from flows.steps.run import Run


def run_study(
    study: StudyFolder, run_step: StepRunner, options: Options, onlooker: "Onlooker | None" = None
) -> Receipt:
    """Take a study from its plan and exports to a published warehouse and report."""
    with ExitStack() as stack:
        run = _set_up(stack, study, options, onlooker)
        first = [("Land the exports", run.land)]
        if run.can_keep():
            first = [("Preview the edited analyses", run.preview)] if run.can_preview() else []
            first.append(("Keep the cleaned data", run.keep))
        for name, step in (
            *first,
            ("Build the marts", run.transform),
            ("Check the data", run.check),
            ("Estimate", run.estimate),
            ("Record the run", run.record),
            ("Write the report", run.report),
            ("Publish", run.publish),
        ):
            try:
                run_step(name, step)
            except Exception:
                run.recorder.failed(name)
                raise
    return run.receipt


def _set_up(
    stack: ExitStack, study: StudyFolder, options: Options, onlooker: "Onlooker | None"
) -> "Run":
    # dbt takes longest to start, so it goes before even the imports. But a study's own models are
    # copied as it starts, which only the run that holds the study may do.
    starting = stack.enter_context(ExitStack())
    dbt = None if onlooker or study.models.is_dir() else starting.enter_context(dbt_for(study))

    from flows.parallel import Cores, require_dask
    from flows.steps.recording import Recorder
    from flows.steps.run import Run
    from trialhouse.history.plan_inputs import export_patterns, plan_files
    from trialhouse.plan import load_plan

    inputs = read_inputs(study, plan_files(study), [], None)
    resolved = load_plan(study.plan)
    if onlooker:
        onlooker.begins(resolved)
    if options.dask:
        require_dask()
    keep_out_of_git(study, export_patterns(resolved.plan))
    build = stack.enter_context(building(study))
    # It must end before the build folder is removed.
    stack.enter_context(starting.pop_all())
    dbt = dbt or stack.enter_context(onlooker.dbt() if onlooker else dbt_for(study))
    # Another machine's libraries may round otherwise.
    cluster = options.dask if "://" in (options.dask or "") else None
    origin = digest([inputs.software, resolved.plan.blind, cluster, sys.platform, machine()])
    cache = stack.enter_context(caching(study, origin, afresh=options.force))
    cores = stack.enter_context(closing(Cores()))
    recorder = Recorder(build, resolved, inputs.files["plan"], options.as_of)
    return Run(study, resolved, build, dbt, recorder, options, cache, cores, stack, onlooker)
