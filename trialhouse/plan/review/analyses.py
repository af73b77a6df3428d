"""Checks the analyses, and lists the fits that they call for."""

from trialhouse.plan.fits import Fit, Sample
from trialhouse.plan.mistakes import Location
from trialhouse.plan.model.analysis import BENCHMARK, Variant
from trialhouse.plan.review.context import Review
from trialhouse.plan.variables import Variable


def review_analyses(review: Review) -> None:
    """Add a fit for every analysis, variant, outcome and wave."""
    for name, analysis in review.plan.analyses.items():
        if BENCHMARK in analysis.variants:
            review.add(
                ("analyses", name, "variants", BENCHMARK),
                f"`{BENCHMARK}` is the analysis itself. Give the variant another name.",
            )
        for variant, settings in analysis.all_variants().items():
            review.resolved.fits += _VariantReview(review, name, variant, settings).fits()


class _VariantReview:
    def __init__(self, review: Review, analysis: str, variant: str, settings: Variant) -> None:
        self.review = review
        self.plan = review.plan
        self.analysis = analysis
        self.variant = variant
        self.settings = settings

    def at(self, key: str) -> Location:
        """Where a key was written: in the variant, or in the analysis that it inherits from."""
        own = self.plan.analyses[self.analysis].variants.get(self.variant)
        within = ("variants", self.variant) if own and key in own.model_fields_set else ()
        return ("analyses", self.analysis, *within, key)

    def fits(self) -> list[Fit]:
        settings, design = self.settings, self.plan.design
        self._design()
        self._exclusions()
        covariates, balance = self._at_baseline("covariates"), self._at_baseline("balance")
        self._subgroups()
        where = self._where()
        # The benchmark's covariates are compared even in a variant that does without them.
        benchmark = self.plan.analyses[self.analysis].covariates
        se = settings.se or ("cluster" if design.cluster else "hc1")
        fits = []
        for outcome in self._outcomes():
            own = [outcome.name] if self.plan.baseline in outcome.waves else []
            adjusted = _distinct([*(own if settings.baseline != "false" else []), *covariates])
            for wave in self._waves(outcome, adjusted):
                sample = Sample(
                    outcome.name,
                    wave,
                    where,
                    tuple(sorted(settings.exclude)),
                    tuple(sorted(settings.exclude_baseline)),
                    required=adjusted if settings.missing_covariates == "drop" else (),
                    needs_block=settings.blocks and bool(design.blocks),
                    needs_cluster=se == "cluster",
                )
                is_later = wave != self.plan.baseline and outcome.kind != "attribute"
                compared = _distinct(
                    [*(own if is_later else []), *covariates, *benchmark, *balance]
                )
                fits.append(
                    Fit(self.analysis, self.variant, settings, sample, adjusted, compared, se)
                )
        return fits

    def _design(self) -> None:
        design = self.plan.design
        if ("design",) in self.review.damaged:
            return
        is_guessed = ("analyses", self.analysis) in self.review.damaged
        if not design.arm and not is_guessed:
            self.review.add(
                self.at("method"),
                f"`{self.settings.method}` compares arms. Set `design.arm` and `design.control`.",
            )
        if self.settings.se == "cluster" and not design.cluster:
            self.review.add(self.at("se"), "clustered errors need `design.cluster`.")

    def _exclusions(self) -> None:
        """Excluding by a flag that nothing sets would only look like a sensitivity analysis."""
        plan, variables = self.plan, self.review.resolved.variables.values()
        if self.review.damaged or self.review.faulty:
            return
        unset = {
            "unreliable": (
                not any(check.unreliable for check in plan.checks.values()),
                "no check is `unreliable`",
            ),
            "late": (not any(wave.late for wave in plan.waves.values()), "no wave has `late`"),
            "outlier": (
                not any(each.flags_outliers for each in variables),
                "no variable has `outliers`",
            ),
        }
        for key in ("exclude", "exclude_baseline"):
            for flag in getattr(self.settings, key):
                if unset[flag][0]:
                    cause = f"nobody can be excluded as `{flag}`, because {unset[flag][1]}."
                    self.review.add((*self.at(key), flag), cause)

    def _outcomes(self) -> list[Variable]:
        at = self.at("outcomes")
        if not self.settings.outcomes:
            self.review.add(at, "this is empty. Give it at least one entry.")
        outcomes = self.review.variables(at, self.settings.outcomes)
        for outcome in outcomes:
            if not outcome.is_numeric:
                self.review.add(
                    (*at, outcome.name),
                    f"the outcome `{outcome.name}` is a {outcome.type}, not a number. Build a "
                    f"measure from it, such as `{{sql: \"{outcome.name} = 'yes'\"}}`.",
                )
            if self.settings.baseline == "true" and self.plan.baseline not in outcome.waves:
                self.review.add(
                    self.at("baseline"),
                    f"`{outcome.name}` is first measured after baseline, at `{outcome.waves[0]}`, "
                    "so it has no baseline value. Use `baseline: where_measured`.",
                )
        return outcomes

    def _waves(self, outcome: Variable, covariates: tuple[str, ...]) -> list[str]:
        baseline, named = self.plan.baseline, self.settings.waves
        waves = self.review.waves(self.at("waves"), named)
        if not named:
            waves = [wave for wave in outcome.waves if wave != baseline] or outcome.waves
        if waves and not set(waves) & set(outcome.waves):
            self.review.add(
                (*self.at("outcomes"), outcome.name),
                f"`{outcome.name}` is not measured at any of this analysis's waves.",
            )
        is_constant = baseline in waves or outcome.kind == "attribute"
        if is_constant and outcome.name in covariates:
            self.review.add(
                self.at("outcomes"),
                f"`{outcome.name}` would be adjusted for itself. Analyse a later wave, or leave it "
                "out of the covariates.",
            )
        return waves

    def _at_baseline(self, key: str) -> list[str]:
        at = self.at(key)
        variables = self.review.variables(at, getattr(self.settings, key))
        for variable in variables:
            name = variable.name
            if self.plan.baseline not in variable.waves:
                cause = f"is first measured after baseline, at `{variable.waves[0]}`"
            elif wave := self._late_source(variable):
                cause = f"is read after baseline, from the source of `{wave}`"
            elif "arm" in variable.inputs:
                cause = "is built from `arm`"
            elif not variable.is_numeric and variable.type != "category":
                cause = f"is a {variable.type}"
            else:
                continue
            self.review.add(
                (*at, name),
                f"`{name}` {cause}. Only numbers and categories from before randomisation belong "
                f"in `{key}`.",
            )
        return [variable.name for variable in variables]

    def _late_source(self, variable: Variable) -> str | None:
        attributes = {variable.name, *variable.inputs} & self.plan.attributes.keys()
        for source in self.plan.sources[1:]:
            waves = self.plan.waves_of_source(source)
            if waves and self.plan.baseline not in waves and any(map(source.names, attributes)):
                return waves[0]
        return None

    def _subgroups(self) -> None:
        for name in self._at_baseline("subgroups"):
            if self.review.resolved.variables[name].sql_type == "DOUBLE":
                self.review.add(
                    (*self.at("subgroups"), name),
                    f"`{name}` is continuous. Build a binary or category measure from it.",
                )

    def _where(self) -> str | None:
        if not self.settings.where:
            return None
        condition = self.review.condition(self.at("where"), self.settings.where, "analyses")
        if not condition:
            return None
        self.review.resolved.conditions[condition.sql] = condition
        return condition.sql


def _distinct(names: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))
