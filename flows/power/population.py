"""A large simulated population, cleaned once by dbt, from which whole trials are drawn."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from flows.dbt.process import dbt_for
from flows.estimation.samples import SampleReader
from stats.arrays import Codes
from stats.sample import AnalyticSample
from trialhouse.blinding.landing import land_study
from trialhouse.errors import UsageError
from trialhouse.intake.exports import open_exports
from trialhouse.intake.pending import land_as_of, land_pending
from trialhouse.intake.records import open_records, record_sets
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.simulation import refuse_own_sources
from trialhouse.simulation.roster import assign_arms
from trialhouse.simulation.twins import simulate_twins
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import building
from trialhouse.study.warehouse import connect

_FEWEST_PEOPLE = 5000
_FEWEST_CLUSTERS = 600
_MOST_PEOPLE_IN_CLUSTERS = 30_000


@dataclass
class Population:
    """Everyone, in every arm."""

    resolved: ResolvedPlan
    """Its simulation settings are those of one trial."""
    samples: dict[int, AnalyticSample]
    twins: dict[str, Codes]
    """For each arm, each person's number in the samples."""
    starts: Codes
    """Where each unit of assignment begins among the people, and where the last ends."""
    blocks: Codes
    """Each unit's block."""

    def trial(self, random: np.random.Generator) -> "Trial":
        """Recruit units at random, with replacement, and randomise them as the design says."""
        plan = self.resolved.plan
        if plan.design.cluster:
            # As in `draw_roster`, strata of clusters are equal in size.
            strata = random.permutation(np.unique(self.blocks))
            wanted = np.resize(strata, min(plan.simulation.clusters, plan.simulation.participants))
            units = np.array([random.choice(np.flatnonzero(self.blocks == b)) for b in wanted])
        else:
            units = random.integers(len(self.blocks), size=plan.simulation.participants)
        return self._recruited(units, assign_arms(plan, self.blocks[units], random))

    def whole(self) -> "Trial":
        """Each unit in every arm, about as many times as the arm's ratio."""
        declared = self.resolved.plan.design.arms
        ratios = np.array([declared[arm].ratio if declared else 1 for arm in self.twins])
        arms = np.repeat(list(self.twins), np.round(ratios / ratios.min()).astype(int).clip(1, 4))
        units = np.arange(len(self.blocks))
        return self._recruited(np.tile(units, len(arms)), np.repeat(arms, len(units)))

    def _recruited(self, units: Codes, arms: np.ndarray) -> "Trial":
        sizes = self.starts[units + 1] - self.starts[units]
        unit = np.repeat(np.arange(len(units)), sizes)
        people = self.starts[units][unit] + np.arange(len(unit)) - (np.cumsum(sizes) - sizes)[unit]
        twins = np.empty(len(people), int)
        for arm, numbers in self.twins.items():
            is_in = (arms == arm)[unit]
            twins[is_in] = numbers[people[is_in]]
        return Trial(self, twins, unit)


@dataclass
class Trial:
    """Stands in for a SampleReader."""

    population: Population
    twins: Codes
    """Each participant's number in the population's samples."""
    unit: Codes

    def samples(self, numbers: Collection[int]) -> Iterator[tuple[int, AnalyticSample]]:
        """The trial's part of each sample. Someone who was drawn twice counts as two people."""
        population = self.population
        for number in sorted(numbers):
            whole = population.samples[number]
            row_of = np.full(len(population.twins) * population.starts[-1], -1)
            row_of[whole.person] = np.arange(whole.size)
            person = np.flatnonzero(row_of[self.twins] >= 0)
            own = whole.take(row_of[self.twins[person]])
            cluster = np.where(own.cluster < 0, -1, self.unit[person])
            labels = {key: each for key, each in own.labels.items() if key == "design_block"}
            yield number, replace(own, person=person, cluster=cluster, labels=labels)


def build_population(origin: StudyFolder, resolved: ResolvedPlan, size: int | None) -> Population:
    """Simulate and clean in a temporary folder. `size` is the number of people in each arm."""
    plan, settings = resolved.plan, resolved.plan.simulation
    refuse_own_sources(plan)
    wanted = size or max(_FEWEST_PEOPLE, 3 * settings.participants)
    if plan.design.cluster and not size:
        enough = _FEWEST_CLUSTERS * settings.participants // settings.clusters
        wanted = max(wanted, min(enough, _MOST_PEOPLE_IN_CLUSTERS))
    times = -(-wanted // settings.participants)
    # Rows of strangers would shift the row numbers that may serve as identifiers.
    dirt = settings.dirt.model_copy(
        update={"not_randomised": 0, "unknown_participant": 0, "repeated_row": 0}
    )
    clusters = min(settings.clusters, settings.participants) * times
    larger = settings.model_copy(update={"clusters": clusters, "dirt": dirt})
    scaled = replace(resolved, plan=plan.model_copy(update={"simulation": larger, "blind": False}))
    with TemporaryDirectory(prefix="trialhouse-power-") as scratch:
        study = _scratch_study(Path(scratch), resolved)
        code_from = origin if plan.measure_models else None
        with building(study) as build, dbt_for(study, code_from) as dbt:
            twins = simulate_twins(study, scaled, times * settings.participants, settings.seed)
            exports, records = open_exports(study, scaled.plan), open_records(study, scaled.plan)
            with connect(build.warehouse) as connection:
                land_study(connection, study, scaled, exports, records)
                land_pending(connection, exports)
                land_as_of(connection, None)
            dbt.start_build()
            dbt.finish_build()
            with connect(build.warehouse) as connection:
                reader = SampleReader(connection, scaled)
                samples = dict(reader.samples(list(scaled.sample_ids.values())))
    numbers = np.argsort(twins.numbers(reader.people)).reshape(len(twins.arms), -1)
    starts = np.searchsorted(twins.unit, np.arange(twins.unit[-1] + 2))
    by_arm = dict(zip(twins.arms, numbers, strict=True))
    return Population(resolved, samples, by_arm, starts, reader.block[numbers[0][starts[:-1]]])


def _scratch_study(scratch: Path, resolved: ResolvedPlan) -> StudyFolder:
    """Deep enough that a path which climbs out of the study stays in the scratch folder."""
    files = [source.file for source in resolved.plan.sources]
    files += [each.place.file for each in record_sets(resolved.plan)]
    if outside := [file for file in files if Path(file).anchor]:
        raise UsageError(f"{outside[0]}: write it relative to the study, to simulate it safely.")
    root = scratch.joinpath(*["study"] * (1 + max(file.count("..") for file in files)))
    root.mkdir(parents=True)
    return StudyFolder(root)
