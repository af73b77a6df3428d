"""What each step of a run does.

Heavy libraries are imported by the step that needs them, while dbt works in its own process.
"""

import json
import shutil
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

import duckdb

from expectations.findings import Finding, messages
from flows.dbt.process import Dbt
from flows.parallel import Cores, in_background, job_mapper
from flows.steps import reuse
from flows.steps.onlooker import Onlooker
from flows.steps.options import Options
from flows.steps.receipt import Receipt, Summary, last_receipt
from flows.steps.recording import Recorder
from trialhouse.blinding.landing import land_study
from trialhouse.errors import DataError
from trialhouse.evidence.deviations import label_results
from trialhouse.history.losses import Losses
from trialhouse.intake.exports import open_exports
from trialhouse.intake.pending import land_as_of, land_pending
from trialhouse.intake.records import open_records
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.cache import Cache
from trialhouse.study.folder import WAREHOUSE, StudyFolder
from trialhouse.study.publishing import Build
from trialhouse.study.records import write_records
from trialhouse.study.warehouse import Connection, connect

if TYPE_CHECKING:
    from stats.result_rows import FitRow

_MANY_FITS = 150
LIBRARIES = ("flows.steps.kept_fits", "flows.steps.scales", "trialhouse.report.writing")
"""What is slow to import, and needed after dbt."""


@dataclass
class Run:
    """One run, with a method for each step."""

    study: StudyFolder
    resolved: ResolvedPlan
    build: Build
    dbt: Dbt
    recorder: Recorder
    options: Options
    cache: Cache
    cores: Cores
    stack: ExitStack
    """It closes before the build folder is removed."""
    onlooker: Onlooker | None = None
    await_rows: "Callable[[], list[FitRow]] | None" = None
    file_findings: list[Finding] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    last: Receipt = field(init=False)
    summary: Summary = field(init=False)
    receipt: Receipt = field(init=False)

    @property
    def as_of(self) -> str | None:
        return self.recorder.as_of or self.resolved.plan.follow_up.as_of

    @property
    def is_heavy(self) -> bool:
        """Whether other processes will repay their start."""
        return len(self.resolved.fits) >= _MANY_FITS

    def can_keep(self) -> bool:
        """Whether the published warehouse holds what cleaning would give again."""
        last = last_receipt(self.study)
        if self.options.force or not last or not last.is_intact(self.study, [WAREHOUSE]):
            return False
        self.last = last
        self.recorder.look_again(last.companions)
        return reuse.cleaning_hash(self.resolved, self.recorder.run.inputs) == last.cleaning

    def can_preview(self) -> bool:
        """Given that it can keep. A study's own models may write to the marts, and need dbt."""
        is_known = self.onlooker and self.onlooker.plan_of(self.last.run)
        return bool(is_known) and not self.study.models.is_dir()

    def preview(self) -> None:
        from flows.steps.estimation import write_rows
        from flows.steps.preview import edited, with_samples

        before = self.onlooker and self.onlooker.plan_of(self.last.run)
        assert self.onlooker and before
        if (resolved := edited(before, self.resolved)).fits:
            # If a condition fails on the data, the run goes on to say so.
            with suppress(duckdb.Error), with_samples(self.build, resolved) as connection:
                write_rows(connection, self._fit(connection, resolved))
                self.onlooker.see(connection, resolved, is_preview=True)

    def keep(self) -> None:
        shutil.copyfile(self.study.warehouse, self.build.warehouse)
        with connect(self.build.warehouse) as connection:
            connection.execute("drop schema results cascade").fetchall()
            reuse.rewrite_plan(connection, self.resolved)
            land_as_of(connection, self.as_of)
        reuse.refresh_comments(self.study, self.resolved)
        self.build.selection.write_text(reuse.selection(self.last.inputs))
        self.file_findings = [Finding(**each) for each in self.last.file_findings]
        self.recorder.run.reused_run = self.last.run
        self.dbt.start_build()

    def land(self) -> None:
        before = self.recorder.look_again([])
        exports = open_exports(self.study, self.resolved.plan)
        records = open_records(self.study, self.resolved.plan)
        with connect(self.build.warehouse) as connection:
            land_study(connection, self.study, self.resolved, exports, records)
            land_pending(connection, exports)
            land_as_of(connection, self.as_of)
        self.recorder.confirm(before, exports.hashes)
        # Great Expectations is slow to import, so dbt does not wait for the files' own checks.
        self.dbt.start_build()

        from expectations.files import file_suites
        from expectations.suite import validate

        self.file_findings = validate(file_suites(exports))
        self._gate([])

    def transform(self) -> None:
        if self.is_heavy and not (self.recorder.run.reused_run or self.options.dask):
            self.cores.start("stats.fitting.dispatch")
        for needed_later in LIBRARIES:
            import_module(needed_later)
        self.dbt.finish_build()

    def check(self) -> None:
        from flows.steps.scales import describe_scales

        with connect(self.build.warehouse) as connection:
            if self.cores.are_started:
                # The fits need only the marts. If a check fails, they are never looked at.
                work = partial(self._fit_all, connect(self.build.warehouse))
                self.await_rows = self.stack.enter_context(in_background(work))
            describe_scales(connection, self.resolved)
            key = reuse.checking_hash(connection, self.resolved, self.recorder.run.inputs)
            # A study's own models are built again, and may write to the marts.
            is_same = self.recorder.run.reused_run and not self.study.models.is_dir()
            if is_same and (stored := self.cache.read(key)):
                self._gate([Finding(**each) for each in json.loads(stored)])
            else:
                losses = self.recorder.losses(connection)
                self._gate(findings := self._validate(connection, losses))
                if losses:
                    self.recorder.run.accepted = losses.people
                else:
                    self.cache.write(key, json.dumps(list(map(vars, findings))).encode())
            write_records(connection, "results.quality_checks", Finding, self.findings)

    def _validate(self, connection: Connection, losses: Losses | None) -> list[Finding]:
        from expectations.answers import answer_suites
        from expectations.fieldwork import fieldwork_suites
        from expectations.losses import loss_suites
        from expectations.marts import mart_suites
        from expectations.options import option_suite
        from expectations.quoting import quoting_suites
        from expectations.roster import roster_suites
        from expectations.scales import scale_suites
        from expectations.suite import validate

        bare = reuse.without_analyses(self.resolved)
        return validate(
            [
                option_suite(self.resolved),
                *roster_suites(connection, bare.plan),
                *answer_suites(connection, bare.plan),
                *fieldwork_suites(connection, bare.plan),
                *mart_suites(connection, bare),
                *quoting_suites(connection, self.resolved),
                *(loss_suites(losses, self.options.accept_changes) if losses else []),
                *scale_suites(connection, bare),
            ]
        )

    def estimate(self) -> None:
        from flows.steps.estimation import write_rows

        with connect(self.build.warehouse) as connection:
            rows = self.await_rows() if self.await_rows else self._fit(connection, self.resolved)
            write_rows(connection, rows)
            label_results(connection, self.study, self.resolved)
            # The history must tell of any data whose results were seen, should this run not end.
            if self.onlooker and self.recorder.has_published_data:
                self.onlooker.see(connection, self.resolved, is_preview=False)

    def _fit_all(self, connection: Connection) -> "list[FitRow]":
        with connection:
            return self._fit(connection, self.resolved)

    def _fit(self, connection: Connection, resolved: ResolvedPlan) -> "list[FitRow]":
        from flows.steps.estimation import estimate_rows
        from flows.steps.kept_fits import KeptFits
        from flows.steps.pending import unless_pending
        from stats.fitting.dispatch import fit_sample

        with job_mapper(self.options.dask, self.cores) as mapper:
            spread = KeptFits(self.cache, len(resolved.fits)).around(partial(mapper, fit_sample))
            return estimate_rows(connection, resolved, unless_pending(connection, resolved, spread))

    def record(self) -> None:
        with connect(self.build.warehouse) as connection:
            self.recorder.record(connection)

    def report(self) -> None:
        from flows.steps.summary import summarise
        from trialhouse.report.context import Context
        from trialhouse.report.writing import write_reports

        if self.is_heavy:
            self.cores.start("trialhouse.report.renderers.excel")
        with connect(self.build.warehouse, read_only=True) as connection:
            context = Context(connection, self.resolved)
            write_reports(context, self.build.reports, self.cache, self.cores.later)
            self.summary = summarise(context, self.findings)

    def publish(self) -> None:
        self.receipt = self.recorder.publish(self.summary, self.file_findings)

    def _gate(self, findings: list[Finding]) -> None:
        self.findings = self.file_findings + findings
        if faults := messages(self.findings, "stop", most=20):
            raise DataError(
                "\n".join([*faults, "The data failed a check, so nothing was changed."])
            )
