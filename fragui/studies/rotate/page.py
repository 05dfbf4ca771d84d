"""The Rotate page."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from fragui.charts import colors
from fragui.charts.chart import Chart
from fragui.charts.comparison import kept_curves
from fragui.charts.evidence import evidence_points
from fragui.core.bias import ERROR_MEASURES
from fragui.core.fragility import Fragility
from fragui.core.notices import Caveat
from fragui.core.rotation_effect import SYMBOLS
from fragui.models.origin import InputFile
from fragui.studies.registry import go_to
from fragui.studies.rotate import figures
from fragui.studies.rotate.figures import observed
from fragui.studies.rotate.state import PRESETS, RotateStudy
from fragui.ui import shared_inputs as shared
from fragui.ui.comparing import COMPARE, compare_tab, keep_input
from fragui.ui.controls import bind, button, choice, styled, switch, typed_number
from fragui.ui.messages import Message
from fragui.ui.page import Page
from fragui.ui.screen import Builder, Screen
from fragui.ui.style import columns, grid_of, html, note, rows, side_by_side, stack

# With more sites than this, what needs dozens of rates for each waits for the end of a drag.
_MOST_SITES_LIVE = 1000
_CHOICE = (
    "Rotation is a modelling choice: it widens the curve while keeping the mean failure rate. If "
    "you believe that the median is right and the extra spread is real, keep θ (Fixed median) and "
    "accept the higher rate."
)
_TORNADO_KEY = (
    '<p class="note">Each bar moves one input from the sliders\' '
    f'<b style="color:{colors.ROTATED}">| baseline</b> to its '
    f'<b style="color:{colors.LOW}">■</b> low or '
    f'<b style="color:{colors.HIGH}">■</b> high value.</p>'
)


class RotatePage(Page):
    method = (
        "The added uncertainty widens the curve to βc = √(βd² + βu²), and the median moves to θ′ "
        "= θ exp(−Φ⁻¹(p) (βc − βd)), so that both curves pass through the same point at "
        "probability p (Porter 2017, 16th World Conference on Earthquake Engineering). The "
        "failure rates λ and λ′ are exact integrals over hazard curves that are straight in "
        "log-log between their levels, or smooth there if so stated. Shaking beyond a curve's "
        "end counts at its last level; nothing is extrapolated. The errors are Porter's Eqs. 6 "
        "to 13, with their signs. The unbiased pivot p* makes the average relative error zero. "
        f"{_CHOICE}"
    )
    reported_tabs = ("Overview", "Sites", "Tornadoes", "Best pivot", "Observations")
    study: RotateStudy

    def answer(self) -> str:
        sample = " That is on a sample of the sites." if self.workspace.hazard.is_sampled else ""
        return self.study.analysis.effect.summary + sample

    def notices(self) -> Iterable[Caveat]:
        told = (
            *self.workspace.hazard.notices,
            *self.workspace.fragility.curve_notices,
            *self.study.analysis.effect.notices,
            *self.study.comparison.notices,
        )
        return (*self.workspace.rotation_notices, *told)

    def facts(self) -> Mapping[str, str]:
        return shared.shared_facts(self.workspace)

    def files(self) -> list[InputFile]:
        return shared.shared_files(self.workspace)

    def links(self) -> Mapping[str, Any]:
        own = {name: (self.study, name) for name in ("error", "tail")}
        return {**shared.shared_links(self.workspace), **own}

    def inputs(self, screen: Screen) -> list[Any]:
        workspace, study, message = self.workspace, self.study, Message()
        presets = [
            button(label, partial(setattr, self.workspace.settings, "p", p), message)
            for label, p in PRESETS.items()
        ]
        best = button("Unbiased p*", study.use_unbiased_pivot, message)
        onward = button(
            "On to Risk →", partial(go_to, workspace, "Risk", rotated=True), message, primary=True
        )
        titles = {measure.title: key for key, measure in ERROR_MEASURES.items()}
        return [
            shared.model_heading(screen),
            shared.state_input(screen),
            *shared.fragility_sliders(screen),
            *shared.rotation_sliders(screen),
            grid_of(*presets, best),
            message.pane,
            keep_input(screen, partial(setattr, study, "shown_tab", COMPARE)),
            shared.hazard_heading(screen),
            shared.measure_input(workspace),
            shared.site_input(screen),
            shared.sites_input(screen),
            choice(study, "error", titles, look="beside"),
            side_by_side(
                button("Reset", study.reset, message),
                *([onward] if workspace.in_app else []),
                margin=(4, 0, 0, 0),
            ),
        ]

    def tabs(self) -> Mapping[str, Builder]:
        return {
            "Overview": self._overview,
            "Sites": self._sites,
            "Tornadoes": self._tornadoes,
            "Best pivot": self._pivot,
            "Observations": self._observations,
            COMPARE: lambda screen: compare_tab(
                screen, lambda: self.study.comparison, lambda: True, lambda: self.study.years
            ),
        }

    def _is_slow(self) -> bool:
        return len(self.workspace.hazard.curves) > _MOST_SITES_LIVE

    def offered_tabs(self) -> Sequence[str]:
        is_fitted = self.workspace.fragility.evidence is not None
        return [title for title in self.tabs() if is_fitted or title != "Observations"]

    @property
    def _curve(self) -> Fragility:
        workspace = self.workspace
        return replace(workspace.fragility.curve, measure=workspace.measure, unit=workspace.unit)

    def _curves(self) -> Chart:
        settings, kept = self.workspace.settings, kept_curves(self.study.comparison, True)
        chart = figures.fragility_chart(
            self._curve, settings.beta_u, settings.p, kept, tail=self.study.tail
        )
        if (seen := self.workspace.fragility.evidence) is None:
            return chart
        points = self.study.memo(evidence_points, seen, colors.MUTED, "")
        return replace(chart, marks=[*points, *chart.marks])

    def _observations(self, screen: Screen) -> Any:
        settings, model = self.workspace.settings, self.workspace.fragility

        def of(make: Any) -> Any:
            return lambda: make(model.evidence, self._curve, settings.beta_u, settings.p)

        verdict = screen.text(
            of(lambda seen, curve, beta_u, _: observed.observed_verdict(seen, curve, beta_u))
        )
        charts = columns(
            screen.chart(of(observed.observed_chart)), screen.chart(of(observed.pivot_fit_chart))
        )
        return rows(
            screen.box(verdict),
            charts,
            screen.table(of(observed.pivot_fit_table)),
            shares=(0, 1, 0),
        )

    def _tornado(self, key: str | None = None) -> Chart:
        shown = key or self.study.error
        return figures.error_tornado_chart(
            shown, self.study.analysis.tornadoes[shown], small=key is not None
        )

    def _at_site(self, figure: Any) -> Any:
        return lambda: figure(self.study.analysis.effect, self.workspace.hazard.site_index)

    def _overview(self, screen: Screen) -> Any:
        curves = screen.chart(self._curves, switch=switch(self.study, "tail"))
        hazard = screen.chart(self._at_site(figures.site_hazard_chart))
        ratios = screen.chart(
            self._at_site(figures.ratio_chart), on_tap=self._select_row, tall=True
        )
        tornado = screen.chart(self._tornado, slow=self._is_slow)
        errors = screen.table(lambda: figures.error_table(self.study.analysis.effect))
        return columns(
            rows(curves, tornado, shares=(1.05, 1)),
            rows(hazard, errors, shares=(1.05, 1)),
            screen.when(lambda: len(self.workspace.hazard.curves) > 1, ratios),
            shares=(1.2, 1.02, 1),
        )

    def _select_row(self, _: float, y: float) -> None:
        names = self.workspace.hazard.curves.names
        if len(names) <= figures.MOST_BARS and 0 <= (row := round(-y)) < len(names):
            self.workspace.hazard.site = names[row]

    def _sites(self, screen: Screen) -> Any:
        slow = self._is_slow
        where = screen.chart(
            self._at_site(figures.error_map), on_tap=self.workspace.hazard.select_nearest, slow=slow
        )
        hazard = screen.chart(self._at_site(figures.site_hazard_chart))
        table = screen.table(
            lambda: figures.site_table(self.study.analysis.effect), sortable=True, slow=slow
        )
        return rows(columns(where, hazard, shares=(2, 1)), table, shares=(1.25, 1))

    def _tornadoes(self, screen: Screen) -> Any:
        cards = [
            screen.chart(partial(self._tornado, key), slow=self._is_slow) for key in ERROR_MEASURES
        ]
        values = screen.downloads(lambda: figures.tornado_table(self.study.analysis.tornadoes))
        editor = screen.box(_range_inputs(self.study), side_by_side(html(_TORNADO_KEY), values))
        return rows(editor, columns(*cards[::2]), columns(*cards[1::2]), shares=(0, 1, 1))

    def _pivot(self, screen: Screen) -> Any:
        message = Message()
        advice = screen.box(
            html("<h3>The unbiased pivot</h3>"),
            screen.text(self._pivot_advice),
            stack(button("Set p to p*", self.study.use_unbiased_pivot, message, primary=True)),
            message.pane,
            html("<h3>Why</h3>", margin=(8, 0, 0, 0)),
            screen.text(self._pivot_reason),
            html("<h3>Should you rotate at all?</h3>", margin=(8, 0, 0, 0)),
            html(f"<p>{_CHOICE}</p>"),
            note("Each site's own p* is in the table under Sites."),
        )
        figure = screen.chart(
            lambda: figures.pivot_chart(self.study.analysis.effect), slow=self._is_slow
        )
        return columns(figure, advice, shares=(2.4, 1))

    def _pivot_advice(self) -> str:
        if (best := self.study.analysis.effect.unbiased_p) is None:
            return "There is no single unbiased pivot here; see the notice above."
        return f"Rotating about p* = {best:.3g} leaves the failure rate unchanged on average."

    def _pivot_reason(self) -> str:
        reason = (
            "On a hazard curve with log-log slope k, the rate is kept at p* = Φ(−k (βc + βd)/2): "
            "the steeper the hazard, the lower the pivot. At Porter's baseline, k = 2 gives his "
            "20% and k = 3 gives Kennedy and Short's 10%."
        )
        slope = self.study.analysis.acting_slope
        return reason if slope is None else f"{reason} Your sites act like k = {slope:.1f}."


def _range_inputs(study: RotateStudy) -> pn.Column:
    settings, message = study.workspace.settings, Message()

    def box(name: str, end: int) -> Any:
        label = f"{('Low', 'High')[end]} {SYMBOLS[name]}"
        widget = styled(pn.widgets.TextInput, label=label)

        def write(text: str) -> None:
            ends: list[Any] = list(study.workspace.tornado_ranges[name])
            ends[end] = typed_number(text)
            settings.ranges = {**settings.ranges, name: ends}

        def state() -> dict[str, str]:
            return {"value": f"{study.workspace.tornado_ranges[name][end]:g}"}

        bind(widget, message, state, write, [study])
        return widget

    pairs = [side_by_side(box(name, 0), box(name, 1), gap=3) for name in SYMBOLS]
    return stack(side_by_side(*pairs, gap=16, css_classes=["wraps"]), message.pane, gap=2)
