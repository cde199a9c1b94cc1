"""Checks on the series. Those of Great Expectations block all that follows; the noon check only warns."""

import polars as pl

from ...inputs.weather import plausibility, rules
from ...inputs.weather.origins import label
from ...solvers.answer import Answer
from ..context import Context
from ..steps import Check, Result, Step, Verdict, check
from .expectations import validate
from .series import start_and_site

CHECKS = {
    "complete": "Every step of the study year has a value, once a few gaps are filled.",
    "in_range": "Every value is possible, and no minimum is above its maximum.",
    "right_units": "The year's statistics fit the units.",
}


def suite_step(name: str) -> Step:
    table = f"{name}_series"

    def suite(study: Context, series: pl.DataFrame) -> Result:
        observed = _observe(study, series)
        told = rules.messages([rule for rule in observed if not observed[rule].holds], series, _label(study, name))
        verdicts = {}
        for kind in CHECKS:
            own = {rule: seen for rule, seen in observed.items() if rule.check == kind}
            figures: dict[str, float] = {
                "expectations": len(own),
                "failed": sum(not seen.holds for seen in own.values()),
            }
            for rule, seen in own.items():
                figures[f"{rule.statistic} of {rule.subject} ({_bounds(rule)})"] = seen.value
            faults = [text for text, rule in told.items() if rule in own]
            # A rule that goes untold fails too, for the reason that spoilt its column.
            verdicts[kind] = Verdict((faults or list(told)) if figures["failed"] else [], figures)
        return Result({}, verdicts=verdicts)

    checks = tuple(Check(kind, table, text, blames="input") for kind, text in CHECKS.items())
    return Step(f"check_{table}", suite, {}, checks).given(series=table)


@check("solar_series", blocking=False)
def peaks_at_noon(study: Context, solar_series: pl.DataFrame, study_year: pl.DataFrame) -> Verdict:
    """The sun of an hourly series is highest near local noon; if not, its clock is probably another."""
    found = plausibility.noon_warnings(solar_series, start_and_site(study_year)[1], _label(study, "solar"))
    peak = plausibility.peak_hour(solar_series)
    return Verdict([note.text for note in found], {} if peak is None else {"peak hour": round(peak, 2)})


def _observe(study: Context, series: pl.DataFrame) -> dict[rules.Rule, rules.Observed]:
    expected = rules.rules_for(series)
    if study.quick:
        return {rule: rule.observe(series) for rule in expected}
    kept = study.cached("suite", (series,), lambda: Answer({"observed": pl.DataFrame(validate(series, expected))}))
    return {rule: rules.Observed(*row) for rule, row in zip(expected, kept.tables["observed"].rows(), strict=True)}


def _bounds(rule: rules.Rule) -> str:
    if rule.minimum is None or rule.maximum is None:
        return f"at most {rule.maximum:g}" if rule.minimum is None else f"at least {rule.minimum:g}"
    return f"{rule.minimum:g} to {rule.maximum:g}"


def _label(study: Context, name: str) -> str:
    assert study.settings.weather is not None
    return label(study.settings.weather.series[name])
