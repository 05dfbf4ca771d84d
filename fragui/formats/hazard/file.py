"""A hazard file that has been read, and what the user must still say about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fragui.core.checks import InputError, attempt, counted, listing, located, position_of, positive
from fragui.core.hazard import HazardCurves
from fragui.core.measures import (
    canonical_measure,
    canonical_unit,
    same_measure,
    unit_fits,
    with_unit,
)
from fragui.core.notices import Caveat, Caveats
from fragui.formats.choices import Choices
from fragui.formats.hazard.conversion import join, to_curves
from fragui.formats.hazard.pooling import CURVES_ARE, pooled
from fragui.formats.hazard.raw import RawCurves, usual_unit
from fragui.formats.headers import Scale, measure_in
from fragui.formats.quantities import RATES, UNKNOWN, Quantity
from fragui.formats.scales import overruled

_HOW_TO_GIVE_YEARS = "--poe-years (poe_years= in Python)"
_OPENQUAKE = ("OpenQuake CSV", "NRML hazard curves")


@dataclass(frozen=True)
class Answers:
    """What the user says about a file. What the file itself states comes first."""

    measure: str | None = None
    unit: str | None = None
    poe_years: float | None = None
    annual_rates: bool = False
    curves_are: str | None = None

    @property
    def quantity(self) -> Quantity:
        if self.poe_years is None:
            return RATES if self.annual_rates else UNKNOWN
        if self.annual_rates:
            raise InputError("Say either that the numbers are annual rates, or give their years.")
        return Quantity("probability", positive(self.poe_years, "The probabilities' time in years"))


@dataclass(frozen=True, eq=False)
class HazardFile:
    """Every curve of one file, on whatever measures."""

    name: str
    format: str
    parts: tuple[RawCurves, ...]
    notices: tuple[Caveat, ...] = ()
    #: One of `CURVES_ARE`, if the user said so when the file was imported.
    curves_are: str | None = None

    @property
    def measures(self) -> list[str]:
        """The measures that the file names, in its order."""
        return list(dict.fromkeys(part.measure for part in self.parts if part.measure))

    @property
    def suggested_measure(self) -> str | None:
        """The measure in the file's name, which is a hint and never evidence."""
        return measure_in(self.name.rpartition(".")[0] or self.name)

    @property
    def question(self) -> Literal["quantity", "years"] | None:
        """What must be asked: whether these are rates or probabilities, or only the years."""
        for part in self.parts:
            if part.quantity == Quantity("probability"):
                return "years"
            if part.quantity == part.usual_quantity == UNKNOWN:
                return "quantity"
        return None

    @property
    def falls_steeply(self) -> bool:
        """Whether the first curves fall by more than a decade, as little else in a table does."""
        file = replace(self, parts=self.parts[:20], curves_are=None)
        sets = attempt(lambda: (file.as_written() if file.question else file).sets(Answers()))
        curves = [
            one.curve(site)[1] for one in (sets or {}).values() for site in range(len(one))[:20]
        ]
        return bool(curves) and all(
            len(rates) > 2 and rates[0] > 10 * rates[-1] for rates in curves
        )

    def curves(self, answers: Answers) -> HazardCurves:
        """The curves on one measure, which must be chosen if there are several."""
        if len(self.measures) > 1 and not canonical_measure(answers.measure):
            raise InputError(
                f"{self.name} holds curves for {listing(self.measures, 40)}. "
                "Choose one with --measure (measure= in Python)."
            )
        parts = self._parts_on(answers.measure)
        return self._joined([(part, self._build(part, answers)) for part in parts], answers)

    def sets(self, answers: Answers) -> dict[str, HazardCurves]:
        """The curves on each measure, by its name."""
        groups: dict[str, list[tuple[RawCurves, HazardCurves]]] = {}
        for part in self.parts:
            curves = self._build(part, answers)
            groups.setdefault(curves.measure or "Intensity", []).append((part, curves))
        return {label: self._joined(group, answers) for label, group in groups.items()}

    def kind_under(self, answers: Answers) -> str:
        """Which of `CURVES_ARE` they are."""
        kind = answers.curves_are or self.curves_are or "sites"
        position_of(kind, list(CURVES_ARE), "kind of curves")
        return kind

    def _joined(
        self, built: list[tuple[RawCurves, HazardCurves]], answers: Answers
    ) -> HazardCurves:
        parts, sets = zip(*built, strict=True)
        if (kind := self.kind_under(answers)) == "sites":
            return join(sets)
        names = [name for part in parts for name in part.names]
        weights = [np.full(len(p.names), np.nan) if p.weights is None else p.weights for p in parts]
        with located(lambda problem: InputError(f"{self.name}: {problem}")):
            stem = self.name.rpartition(".")[0] or "Site 1"
            return pooled(join(sets), names, np.concatenate(weights), kind, stem)

    def as_written(self) -> "HazardFile":
        """The file with its numbers left as they are, for a preview before the question."""
        return replace(self, parts=tuple(replace(part, quantity=RATES) for part in self.parts))

    def as_chosen(self, choices: Choices) -> "HazardFile":
        """The file with what the user said when its table was imported."""
        scale = Scale(canonical_measure(choices.measure), canonical_unit(choices.unit))
        if scale.measure and len(self.measures) > 1:
            raise InputError(
                f"{self.name} holds {listing(self.measures)}, which cannot all be {scale.measure}."
            )
        given = Answers(poe_years=choices.poe_years, annual_rates=choices.annual_rates).quantity
        parts = []
        for part in self.parts:
            stated = Scale(part.measure, part.unit)
            notices = Caveats([*part.notices, *overruled(self.name, stated, scale)])
            quantity = part.quantity if given == UNKNOWN else self._quantity(part, given, notices)
            measure, unit = scale.otherwise(stated)
            parts.append(
                replace(part, quantity=quantity, measure=measure, unit=unit, notices=tuple(notices))
            )
        return replace(self, parts=tuple(parts), curves_are=choices.curves_are)

    def summary(self) -> str:
        """What it holds, in a line."""
        sets = (self.as_written() if self.question else self).sets(Answers())
        first, count = next(iter(sets.values())), sum(map(len, sets.values()))
        levels, rates = first.curve(0)
        ends = [
            f"{rates[at]:.3g}{'' if self.question else ' a year'} at "
            f"{with_unit(levels[at], first.unit)}"
            for at in (0, -1)
        ]
        unnamed = ["an unnamed measure"] * any(not part.measure for part in self.parts)
        return (
            f"{counted(count, 'hazard curve')} of {listing([*self.measures, *unnamed])}"
            f"{', the first' * (count > 1)} from {ends[0]} to {ends[1]}"
        )

    def each_curve(self, answers: Answers) -> Iterator[tuple[HazardCurves, int]]:
        """Every curve in the file's order, as its set and its position there."""
        parts = self._parts_on(answers.measure)
        if self.kind_under(answers) != "sites":
            pools = replace(self, parts=tuple(parts)).sets(answers).values()
            return ((curves, site) for curves in pools for site in range(len(curves)))
        sets = [self._build(part, answers) for part in parts]
        places = [(curves, site) for curves in sets for site in range(len(curves))]
        ranks = [part.ranks for part in parts if part.ranks is not None]
        if len(ranks) == len(parts) > 1:
            return (places[index] for index in np.argsort(np.concatenate(ranks), kind="stable"))
        return iter(places)

    def _parts_on(self, measure: str | None) -> list[RawCurves]:
        measure = canonical_measure(measure)
        parts = [part for part in self.parts if same_measure(part.measure, measure)]
        if not parts:
            raise InputError(
                f"{self.name} holds curves for {listing(self.measures, 40)}, but none for "
                f"{measure}. Use hazard curves and a fragility on the same measure."
            )
        # Curves that name no measure must not slip in among those that name the one asked for.
        return [part for part in parts if part.measure] or parts if measure else parts

    def _build(self, part: RawCurves, answers: Answers) -> HazardCurves:
        notices = Caveats()
        quantity = self._quantity(part, answers.quantity, notices)
        measure = part.measure or canonical_measure(answers.measure)
        if not measure:
            hint = f" Its name suggests {self.suggested_measure}." if self.suggested_measure else ""
            notices.add("assumed-measure", f"{self.name} names no intensity measure.{hint}")
        elif measure == "PGD" and self.format not in _OPENQUAKE:
            notices.add(
                "ambiguous-measure",
                f"{self.name} does not say whether PGD is the peak ground displacement or the "
                "permanent ground deformation, so it serves a fragility on either.",
            )
        # One heading for several measures cannot give the unit of them all.
        stated = part.unit if len(self.measures) < 2 or unit_fits(measure, part.unit) else None
        unit = stated or self._unit(part, measure, canonical_unit(answers.unit), notices)
        try:
            curves = to_curves(
                part, quantity, measure, unit, [*notices, *self.notices, *part.notices]
            )
            wanted = canonical_unit(answers.unit)
            if wanted in (None, curves.unit):
                return curves
            notice = Caveat(
                "converted-unit", f"The levels were converted from {curves.unit} to {wanted}."
            )
            return replace(curves, notices=(*curves.notices, notice)).to_unit(wanted)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def _unit(
        self, part: RawCurves, measure: str | None, given: str | None, notices: Caveats
    ) -> str | None:
        usual = part.usual_unit and (part.usual_unit if part.measure else usual_unit(measure))
        if given and usual and given != usual:
            notices.add(
                "assumed-unit",
                f"{self.name} is read in {given}, though such files are usually in {usual}.",
            )
        elif usual and not given:
            notices.add(
                "assumed-unit",
                f"{self.name} names no unit. It is read in {usual}, as is usual for its format.",
            )
        elif not given:
            notices.add("assumed-unit", f"{self.name} names no unit for its levels.")
        return given or usual

    def _quantity(self, part: RawCurves, given: Quantity, notices: Caveats) -> Quantity:
        stated = part.quantity
        if stated == Quantity("probability") and given == UNKNOWN:
            raise InputError(
                f"{self.name} holds probabilities of exceedance, but does not say in how many "
                f"years. Give that time with {_HOW_TO_GIVE_YEARS}."
            )
        if stated == Quantity("probability") and given == RATES:
            raise InputError(
                f"{self.name} says that it holds probabilities, not annual rates. "
                f"Give their time with {_HOW_TO_GIVE_YEARS}."
            )
        if stated not in (UNKNOWN, Quantity("probability")):
            if given not in (UNKNOWN, stated):
                notices.add(
                    "overruled",
                    f"{self.name} says that it holds {stated}, so it is not read as {given}.",
                )
            return stated
        if given != UNKNOWN:
            return given
        return (
            part.usual_quantity if part.usual_quantity != UNKNOWN else self._assume(part, notices)
        )

    def _assume(self, part: RawCurves, notices: Caveats) -> Quantity:
        if looks_like_probabilities(part):
            raise InputError(
                f"{self.name} does not say whether it holds annual rates or probabilities, and "
                "its numbers level off at 1 as probabilities do. Give their time with "
                f"{_HOW_TO_GIVE_YEARS}, or confirm that they are rates with --annual-rates."
            )
        notices.add(
            "assumed-rates",
            f"ASSUMED: {self.name} does not say what its numbers are, and they are read as "
            "annual rates of exceedance. If they are probabilities, give their time with "
            f"{_HOW_TO_GIVE_YEARS}: for 50 years the rates are about 50 times smaller.",
        )
        return RATES


def looks_like_probabilities(part: RawCurves) -> bool:
    """Whether some curve crowds up against 1 and none passes it."""
    values = np.atleast_2d(part.values)
    return bool(not (values > 1).any() and ((values > 0.95).sum(axis=1) >= 2).any())
