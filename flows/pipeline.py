"""The steps of a run, in order."""

from flows.dbt.process import dbt_for
from flows.steps.options import Options, StepRunner
from flows.steps.receipt import Receipt
from flows.steps.recording import Recorder
from flows.steps.run import Run
from flows.steps.spreading import require_dask
from trialhouse.history.inputs import read_inputs
from trialhouse.history.plan_inputs import export_patterns, plan_files
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.ignoring import keep_out_of_git
from trialhouse.study.publishing import building


def run_study(study: StudyFolder, run_step: StepRunner, options: Options) -> Receipt:
    """Take a study from its plan and exports to a published warehouse and report."""
    plans = read_inputs(study, plan_files(study), [], None).files["plan"]
    resolved = load_plan(study.plan)
    if options.dask:
        require_dask()
    keep_out_of_git(study, export_patterns(resolved.plan))
    with building(study) as build, dbt_for(study) as dbt:
        recorder = Recorder(build, resolved, plans, options.as_of)
        run = Run(study, resolved, build, dbt, recorder, options)
        first = ("Keep the cleaned data", run.keep) if run.can_keep() else None
        for name, step in (
            first or ("Land the exports", run.land),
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
