"""The true arms, and the arms that are drawn in their place."""

import hmac
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from itertools import cycle

from trialhouse.blinding.landed import Landed
from trialhouse.errors import DataError
from trialhouse.intake.near_copies import near_copies, near_copy_advice
from trialhouse.plan.model.plan import Plan
from trialhouse.study.private_key import private_key
from trialhouse.text import counted


@dataclass
class Person:
    """Someone who was randomised."""

    arm: str
    block: str = ""
    cluster: str = ""
    enrolled: date | None = None


class Arms:
    """The drawn arms follow from the design and the secret, and owe nothing to the true ones."""

    def __init__(self, plan: Plan, landed: Landed, secret: str) -> None:
        self.plan = plan
        self.people = _people(plan, landed)
        self.true = {name: person.arm for name, person in self.people.items()}
        declared = {code: arm.ratio for code, arm in plan.design.arms.items()}
        self.ratios = declared or dict.fromkeys(sorted(set(self.true.values())), 1.0)
        self._secret = secret.encode()
        # Whoever has the secret can neither retrace a shuffle, nor test a guess at the arms by it.
        truth = repr([secret, sorted(self.true.items())])
        self._sealed = hmac.digest(private_key(), truth.encode(), "sha256")
        self.drawn = self._draw()

    def chance(self, *purpose: object) -> float:
        """A number from 0 to 1 that is the same in every run."""
        return int.from_bytes(hmac.digest(self._secret, repr(purpose).encode(), "sha256")) / 2**256

    def token(self, *purpose: object) -> str:
        """A random name that cannot be worked out from the warehouse and the secret."""
        return hmac.digest(self._sealed, repr(purpose).encode(), "sha256").hex()[:12]

    def donors(self, names: Iterable[str], purpose: str, *, by_arm: bool) -> dict[str, str]:
        """For each of some people, another whose data they are given.

        With `by_arm`, the donor's true arm is the receiver's drawn one. Without, it is any.
        """
        receivers = sorted(names, key=lambda name: self.token("receiver", purpose, name))
        givers = sorted(receivers, key=lambda name: self.token("donor", purpose, name))
        if not by_arm:
            return dict(zip(receivers, givers, strict=True))
        pairs: dict[str, str] = {}
        for arm in self.ratios:
            own = (name for name in receivers if self.drawn[name] == arm)
            pairs |= zip(own, cycle(n for n in givers if self.true[n] == arm), strict=False)
        return pairs

    def _draw(self) -> dict[str, str]:
        """Deal each block's units in order of enrolment, so that newcomers move nobody."""
        units: dict[str, list[str]] = {}
        for name in sorted(self.people, key=self._turn):
            cluster = self.people[name].cluster
            units.setdefault(f"cluster {cluster}" if cluster else name, []).append(name)
        total, drawn = sum(self.ratios.values()), dict[str, str]()
        dealt: dict[str, Counter[str]] = {}
        for members in units.values():
            block = self.people[members[0]].block
            counts = dealt.setdefault(block, Counter())
            turn = counts.total() + 1
            owed = {a: max(turn * r / total - counts[a], 0) for a, r in self.ratios.items()}
            point = self.chance("arm", block, turn) * sum(owed.values())
            arm = next(
                (a for a in owed if (point := point - owed[a]) < 0), max(owed, key=owed.__getitem__)
            )
            counts[arm] += 1
            drawn |= dict.fromkeys(members, arm)
        return drawn

    def _turn(self, name: str) -> tuple[date, float]:
        return self.people[name].enrolled or date.max, self.chance("turn", name)


def _people(plan: Plan, landed: Landed) -> dict[str, Person]:
    """Faults in the true arms stop the run here, since the checks will not see them."""
    design, people = plan.design, dict[str, Person]()
    spellings = {code.lower(): code for code in (design.control or "", *design.arms)}
    faults = Counter[str]()
    rows = landed.by_precedence(landed.roster)
    for row in rows:
        if row["participant"] and (written := row[":arm"]):
            arm = spellings.setdefault(written.lower(), written)
            if people.setdefault(row["participant"], Person(arm)).arm != arm:
                faults["a second arm for one participant. Keep the arm first assigned"] += 1
            if design.arms and arm not in design.arms:
                faults["an arm that is not in `design.arms`. Correct the roster or the plan"] += 1
    for row in rows:
        if person := people.get(row["participant"]):
            person.block = person.block or (row[":block"] or "").lower()
            person.cluster = person.cluster or (row[":cluster"] or "").lower()
            person.enrolled = person.enrolled or row[":enrolled"]
    first: dict[str, str] = {}
    for person in people.values():
        if person.cluster and first.setdefault(person.cluster, person.arm) != person.arm:
            faults["an arm that is not their cluster's. Check the roster and `design.cluster`"] += 1
    problems = [f"{counted(count, 'row')} with {fault}." for fault, count in faults.items()]
    arms = Counter(person.arm for person in people.values())
    if not design.arms:
        problems += [near_copy_advice(*pair) for pair in near_copies(arms).items()]
    if people and design.control not in arms:
        problems.append(f"nobody's arm is `{design.control}`, the `design.control`.")
    elif len(arms) == 1:
        problems.append("everyone is in one arm. Check `design.arm` and the export.")
    if problems:
        said = (f"{plan.sources[0].file}: {problem}" for problem in problems)
        raise DataError("\n".join([*said, "The study is blind, so no rows are named."]))
    return people
