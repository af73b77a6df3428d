"""What the steps of one run share."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field

from expectations.findings import Finding
from flows.dbt.process import Dbt
from flows.parallel import require_dask
from flows.runs.options import Options
from flows.runs.receipt import Receipt, Summary
from flows.runs.recording import Recorder
from trialhouse.blinding.record import begin_blinding
from trialhouse.history.inputs import read_inputs
from trialhouse.history.plan_inputs import export_patterns, plan_files
from trialhouse.plan import load_plan
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.ignoring import keep_out_of_git
from trialhouse.study.own_models import require_models
from trialhouse.study.publishing import Build, building

StartDbt = Callable[[StudyFolder], AbstractContextManager[Dbt]]


@dataclass
class Run:
    """One run of one study. The last five fields are filled in by its steps."""

    study: StudyFolder
    resolved: ResolvedPlan
    options: Options
    build: Build
    dbt: Dbt
    recorder: Recorder
    file_findings: list[Finding] = field(default_factory=list)
    data_findings: list[Finding] = field(default_factory=list)
    test_findings: list[Finding] = field(default_factory=list)
    summary: Summary = field(init=False)
    receipt: Receipt = field(init=False)

    @property
    def as_of(self) -> str | None:
        """The day by which windows are judged, unless the data decides."""
        return self.recorder.as_of or self.resolved.plan.follow_up.as_of

    @property
    def findings(self) -> list[Finding]:
        """What all the checks so far have found."""
        return self.file_findings + self.data_findings + self.test_findings


@contextmanager
def open_run(study: StudyFolder, options: Options, start_dbt: StartDbt) -> Iterator[Run]:
    """Read the plan, take the study's lock, and start dbt, which parses while the exports land."""
    # Hashed before they are read, so that an edit in between is taken for a change next time.
    plan_hashes = read_inputs(study, plan_files(study), [], None).files["plan"]
    resolved = load_plan(study.plan)
    require_models(study, resolved.plan)
    if options.dask:
        require_dask()
    keep_out_of_git(study, export_patterns(resolved.plan))
    with building(study) as build, start_dbt(study) as dbt:
        # From here on the exports' hashes are keyed, even in the record of a run that fails.
        begin_blinding(study, resolved.plan)
        recorder = Recorder(build, resolved, plan_hashes, options.as_of)
        yield Run(study, resolved, options, build, dbt, recorder)
