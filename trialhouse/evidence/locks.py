"""Freezes a plan in the study's `locks` folder. A lock is never changed or replaced."""

from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from trialhouse import __version__
from trialhouse.errors import UsageError
from trialhouse.evidence.labels import plan_labels
from trialhouse.history.plan_inputs import plan_files
from trialhouse.history.store import History
from trialhouse.plan import load_plan
from trialhouse.plan.canonical import digest, unhashed
from trialhouse.plan.dbt_input.parts import Json
from trialhouse.plan.fits import Fit
from trialhouse.plan.mistakes import PlanError
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.json_files import damaged, now, read_record, write_record
from trialhouse.study.notices import SIMULATED_NOTICE
from trialhouse.study.own_code import OwnCode
from trialhouse.study.warehouse import connect, has_table, is_blind, is_simulated
from trialhouse.text import listing

SEEN = {
    "nothing": "The folder held no results.",
    "simulated": "The folder held results of simulated data only.",
    "blind": "The folder held blind results only.",
    "results": "The folder already held results with the true arms.",
}


@dataclass(frozen=True)
class Lock:
    """A plan as it stood at one time."""

    number: int
    locked_at: str
    sha256: str
    """Of `plan`."""
    reason: str
    """Why it supersedes the lock before it. Empty in the first."""
    seen: str
    """A key of SEEN."""
    trialhouse: str
    amendments: list[Json]
    """Those already in the plan, which cannot excuse a later change."""
    files: dict[str, str]
    """The text of the plan and of those that it extends."""
    plan: Json
    primary: list[str]
    """The analyses that opened the report. The order of keys may decide it, so it is not hashed."""
    labels: Json
    """Whether a label counts depends on the exports, so these are not hashed either."""

    def is_reworded(self, plan: Plan) -> bool:
        """Whether a plan differs in what is kept beside the hash."""
        return (self.primary, self.labels) != (sorted(plan.primary_analyses), plan_labels(plan))

    def fits(self, now: ResolvedPlan) -> list[Fit]:
        """The locked fits, from the plan's text, if they can differ from these beyond the hash."""
        if not any(
            fit.errors.locked_as or fit.record.blocks == "chance" or fit.has_one_value
            for fit in now.fits
        ):
            return now.fits
        with TemporaryDirectory() as scratch:
            root = Path(scratch, *["study"] * max(name.count("..") for name in self.files))
            for name, text in self.files.items():
                if not (file := (root / name).resolve()).is_relative_to(Path(scratch).resolve()):
                    return now.fits
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_text(text, encoding="utf-8")
            try:
                return load_plan(root / "plan.yml").fits
            except PlanError:
                return now.fits


_KINDS: dict[str, type] = {
    **dict.fromkeys(("locked_at", "sha256", "reason", "seen", "trialhouse"), str),
    **{"number": int, "amendments": list, "files": dict, "plan": dict},
    **{"primary": list, "labels": dict},
}


def lock_file(study: StudyFolder, number: int) -> Path:
    """Where a lock is kept."""
    return study.root / "locks" / f"{number:03}.json"


def read_locks(study: StudyFolder) -> list[Lock]:
    """Every lock, oldest first."""
    locks = []
    present = [each for each in (study.root / "locks").glob("*.json") if each.stem.isdecimal()]
    for number in range(1, len(present) + 1):
        if not (file := lock_file(study, number)).is_file():
            raise damaged(file, "is missing, though there is a later lock")
        record = read_record(file, _KINDS)
        if digest(record["plan"]) != record["sha256"] or record["number"] != number:
            raise damaged(file, "was changed after it was written")
        locks.append(Lock(**{key: record[key] for key in _KINDS}))
    return locks


def follows(study: StudyFolder, resolved: ResolvedPlan, lock: Lock) -> bool:
    """Whether the plan still computes what the lock did."""
    is_same = lock.plan == OwnCode(study, resolved).with_plan()
    return is_same and _options(lock.fits(resolved)) == _options(resolved.fits)


def lock_plan(study: StudyFolder, resolved: ResolvedPlan, reason: str = "") -> tuple[Lock, bool]:
    """The lock of the plan as it stands, and whether it is new."""
    earlier, plan = read_locks(study), OwnCode(study, resolved).with_plan()
    last = earlier[-1] if earlier else None
    if last and follows(study, resolved, last) and not (reason and last.is_reworded(resolved.plan)):
        return last, False
    if last and not reason and last.plan.get("models") != plan.get("models"):
        raise UsageError(
            f"{study.models} has changed since the lock of {last.locked_at[:10]}, in a model that "
            "may write to the marts. Undo that, or register a new version: `--supersede REASON`."
        )
    then, code = last.plan.get("code", {}) if last else {}, plan.get("code", {})
    edited = [file for file in code if then.get(file, code[file]) != code[file]]
    if earlier and not reason:
        what = f", in {listing(edited)}" if edited else ""
        raise UsageError(
            f"{study.plan} was locked on {earlier[-1].locked_at[:10]} and has changed since{what}. "
            "Give the reasons under `amendments`. To register a new version, use `--supersede "
            "REASON`: the earlier lock is kept, and the report lists both."
        )
    if reason and not earlier:
        raise UsageError(f"{study.root} has no lock to supersede. Leave out `--supersede`.")
    lock = Lock(
        number=len(earlier) + 1,
        locked_at=now(),
        sha256=digest(plan),
        reason=reason,
        seen=_seen(study),
        trialhouse=__version__,
        amendments=[each.model_dump(mode="json") for each in resolved.plan.amendments],
        files={
            name: (study.root / name).read_text("utf-8-sig", "replace")
            for name in plan_files(study)
        },
        plan=plan,
        primary=sorted(resolved.plan.primary_analyses),
        labels=plan_labels(resolved.plan),
    )
    write_record(lock_file(study, lock.number), asdict(lock))
    return lock, True


def _options(fits: list[Fit]) -> dict[tuple[str, ...], Json]:
    return {(f.analysis, f.variant, f.outcome, f.wave): unhashed(f) for f in fits}


def _seen(study: StudyFolder) -> str:
    """The most telling results. The history keeps those of a warehouse that has since gone."""
    held = [
        (SIMULATED_NOTICE in run.notices, run.is_blind)
        for run in History(study.history).runs()
        if not run.failed_at
    ]
    if study.warehouse.is_file():
        with connect(study.warehouse, read_only=True) as connection:
            if has_table(connection, "raw.files"):
                held.append((is_simulated(connection), is_blind(connection)))
    kinds = ["simulated" if fake else "blind" if blind else "results" for fake, blind in held]
    return max(["nothing", *kinds], key=list(SEEN).index)
