"""The steps of a run, in order."""

import sys
from contextlib import closing
from platform import machine

from flows.dbt.process import dbt_for
from flows.steps.onlooker import Onlooker
from flows.steps.options import Options, StepRunner
from flows.steps.receipt import Receipt
from flows.steps.recording import Recorder
from flows.steps.run import Run
from flows.steps.spreading import Cores, require_dask
from trialhouse.history.inputs import digest, read_inputs
from trialhouse.history.plan_inputs import export_patterns, plan_files
from trialhouse.plan import load_plan
from trialhouse.study.cache import caching
from trialhouse.study.folder import StudyFolder
from trialhouse.study.ignoring import keep_out_of_git
from trialhouse.study.publishing import building


def run_study(
    study: StudyFolder, run_step: StepRunner, options: Options, onlooker: Onlooker | None = None
) -> Receipt:
    """Take a study from its plan and exports to a published warehouse and report."""
    inputs = read_inputs(study, plan_files(study), [], None)
    resolved = load_plan(study.plan)
    if onlooker:
        onlooker.begins(resolved)
    if options.dask:
        require_dask()
    keep_out_of_git(study, export_patterns(resolved.plan))
    # Another machine's libraries may round otherwise.
    cluster = options.dask if "://" in (options.dask or "") else None
    origin = digest([inputs.software, resolved.plan.blind, cluster, sys.platform, machine()])
    with (
        building(study) as build,
        onlooker.dbt() if onlooker else dbt_for(study) as dbt,
        caching(study, origin, afresh=options.force) as cache,
        closing(Cores("stats.fitting.dispatch")) as cores,
    ):
        recorder = Recorder(build, resolved, inputs.files["plan"], options.as_of)
        run = Run(study, resolved, build, dbt, recorder, options, cache, cores, onlooker)
        first = [("Land the exports", run.land)]
        if run.can_keep():
            first = [("Preview the edited analyses", run.preview)] * run.can_preview()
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
                recorder.failed(name)
                raise
    return run.receipt
