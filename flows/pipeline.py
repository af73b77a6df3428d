"""The steps of a run, in order.

Heavy libraries are imported by the step that needs them, while dbt works in its own process.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

from expectations.findings import Finding, messages
from flows.dbt_process import Dbt, dbt_for
from trialhouse.errors import DataError
from trialhouse.evidence.deviations import label_results
from trialhouse.intake.exports import open_exports
from trialhouse.intake.landing import land_study
from trialhouse.intake.records import open_records
from trialhouse.plan import load_plan
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import Build, building
from trialhouse.study.records import write_records
from trialhouse.study.warehouse import connect

StepRunner = Callable[[str, Callable[[], None]], None]
"""Carries out a named step. Steps take and return nothing, so no data passes through it."""


def run_study(folder: Path, run_step: StepRunner) -> None:
    """Take a study from its plan and exports to a published warehouse and report."""
    study = StudyFolder.at(folder)
    resolved = load_plan(study.plan)
    with building(study) as build, dbt_for(study) as dbt:
        run = _Run(study, resolved, build, dbt)
        run_step("Land the exports", run.land)
        run_step("Build the marts", run.transform)
        run_step("Check the data", run.check)
        run_step("Estimate", run.estimate)
        run_step("Write the report", run.report)
        run_step("Publish", build.publish)


@dataclass
class _Run:
    study: StudyFolder
    resolved: ResolvedPlan
    build: Build
    dbt: Dbt
    findings: list[Finding] = field(default_factory=list)

    def land(self) -> None:
        exports = open_exports(self.study, self.resolved.plan)
        records = open_records(self.study, self.resolved.plan)
        with connect(self.build.warehouse) as connection:
            land_study(connection, self.study, self.resolved, exports, records)

        from expectations.files import file_suites
        from expectations.suite import validate

        self._gate(validate(file_suites(exports)))

    def transform(self) -> None:
        self.dbt.start_build()
        for needed_later in ("flows.estimation", "trialhouse.report.writing"):
            import_module(needed_later)
        self.dbt.finish_build()

    def check(self) -> None:
        from expectations.answers import answer_suites
        from expectations.fieldwork import fieldwork_suites
        from expectations.marts import mart_suites
        from expectations.roster import roster_suites
        from expectations.scales import scale_suites
        from expectations.suite import validate
        from flows.scales import describe_scales

        plan = self.resolved.plan
        with connect(self.build.warehouse) as connection:
            suites = [
                *roster_suites(connection, plan),
                *answer_suites(connection, plan),
                *fieldwork_suites(connection, plan),
                *mart_suites(connection, self.resolved),
            ]
            describe_scales(connection, self.resolved)
            self._gate(validate([*suites, *scale_suites(connection, self.resolved)]))
            write_records(connection, "results.quality_checks", Finding, self.findings)

    def estimate(self) -> None:
        from flows.estimation import estimate_all

        with connect(self.build.warehouse) as connection:
            estimate_all(connection, self.resolved)
            label_results(connection, self.study, self.resolved)

    def report(self) -> None:
        from trialhouse.report.writing import write_reports

        with connect(self.build.warehouse, read_only=True) as connection:
            write_reports(connection, self.resolved, self.build.reports)

    def _gate(self, findings: list[Finding]) -> None:
        self.findings += findings
        if faults := messages(findings, "stop", most=20):
            raise DataError(
                "\n".join([*faults, "The data failed a check, so nothing was changed."])
            )
