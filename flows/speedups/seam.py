"""The shortcuts that a run's steps may take. None changes a result, and `--force` reuses nothing.

docs/benchmarks.md gives what each one buys.
"""

import json
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from platform import machine
from typing import TYPE_CHECKING

from expectations.findings import Finding
from flows.parallel import Cores, job_mapper
from flows.runs.cleaning_hash import cleaning_hash
from flows.runs.receipt import Receipt, last_receipt
from flows.runs.state import Run
from flows.speedups import reuse
from trialhouse.history.inputs import digest
from trialhouse.history.model_inputs import model_inputs
from trialhouse.intake.pending import land_as_of
from trialhouse.study.cache import Cache, caching
from trialhouse.study.folder import WAREHOUSE
from trialhouse.study.own_models import writing_models
from trialhouse.study.warehouse import Connection, connect

if TYPE_CHECKING:
    from flows.estimation.fits import Fitter


@dataclass
class Speedups:
    """The shortcuts of one run."""

    run: Run
    cache: Cache

    @cached_property
    def reusable_run(self) -> Receipt | None:
        """The last run, if its warehouse holds just what cleaning would give again."""
        run, last = self.run, last_receipt(self.run.study)
        if run.options.force or not last or not last.is_intact(run.study, [WAREHOUSE]):
            return None
        # Such a model would write again over what it wrote before.
        if writing_models(run.study):
            return None
        plan, models = run.resolved.plan, model_inputs(run.study)
        if (plan.source_models or plan.measure_models) and (models.is_opaque or models.reads_clock):
            return None
        run.recorder.look_again(last.companions)
        is_same = cleaning_hash(run.resolved, run.recorder.run.inputs) == last.cleaning
        return last if is_same else None

    def keep_cleaned_data(self) -> None:
        """In place of landing: start from that warehouse, and build what the analyses decide."""
        run, last = self.run, self.reusable_run
        assert last
        shutil.copyfile(run.study.warehouse, run.build.warehouse)
        with connect(run.build.warehouse) as connection:
            # The study's models must find what a first run has: an incremental one would grow.
            for schema in ("results", "history", "study"):
                connection.execute(f"drop schema if exists {schema} cascade").fetchall()
            reuse.rewrite_plan(connection, run.resolved)
            land_as_of(connection, run.as_of)
        reuse.refresh_comments(run.study, run.resolved)
        run.build.selection.write_text(reuse.selection(run.study))
        run.file_findings = [Finding(**each) for each in last.file_findings]
        run.recorder.run.reused_run = last.run
        run.dbt.start_build()

    def findings(self, connection: Connection, check: Callable[[], list[Finding]]) -> list[Finding]:
        """What `check` finds, or what it found in this very data before."""
        run = self.run
        key = reuse.checking_hash(connection, run.resolved, run.recorder.run.inputs)
        if self.reusable_run and (stored := self.cache.read(key)):
            return [Finding(**each) for each in json.loads(stored)]
        found = check()
        # A comparison with the run before holds of this run alone.
        if not any(each.suite == "last run" for each in found):
            self.cache.write(key, json.dumps(list(map(vars, found))).encode())
        return found

    @contextmanager
    def fitter(self, fits: int) -> Iterator["Fitter"]:
        """Fits samples on other cores or on Dask, except where the cache has the fit."""
        from flows.speedups.fit_cache import FitCache
        from stats.fitting.dispatch import fit_sample

        with closing(Cores()) as cores, job_mapper(self.run.options.dask, cores) as mapper:
            yield FitCache(self.cache, fits).around(partial(mapper, fit_sample))


@contextmanager
def speedups_for(run: Run) -> Iterator[Speedups]:
    """Open the study's cache."""
    # Another machine's libraries may round otherwise.
    cluster = run.options.dask if "://" in (run.options.dask or "") else None
    software, is_blind = run.recorder.run.inputs.software, run.resolved.plan.blind
    origin = digest([software, is_blind, cluster, sys.platform, machine()])
    with caching(run.study, origin, afresh=run.options.force) as cache:
        yield Speedups(run, cache)
