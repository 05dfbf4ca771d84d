"""The Rotate page."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from fragui.charts import colors
from fragui.charts.chart import Chart
from fragui.charts.tornado import error_tornado_chart
from fragui.core.bias import ERROR_MEASURES
from fragui.core.damage_states import Curve, DamageStates
from fragui.core.hazard import HazardCurves
from fragui.core.notices import Caveat
from fragui.core.rotation_effect import RotationEffect
from fragui.models.workspace import Workspace
from fragui.studies.rotate import figures as rotation
from fragui.studies.rotate.figures.tables import error_table, site_table, tornado_table
from fragui.studies.rotate.page.ranges import range_inputs
from fragui.studies.rotate.state import PRESETS, RotationStudy
from fragui.ui import shared_inputs as shared
from fragui.ui.controls import button, choice
from fragui.ui.messages import Message
from fragui.ui.page import ModelPage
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


class RotationExplorer(ModelPage):
    """Sliders for θ, βd, βu and p, and what they do to the failure rate. Displays in a cell.

    Parameters
    ----------
    fragility
        A curve or damage states. The default is Porter's baseline.
    hazard
        The default is the 30 US cities.

    Attributes
    ----------
    fragility
        Has `median`, `beta` and `state`.
    settings
        Has `beta_u` and `p`.
    hazard
        Has `measure`, `sites` and `site`.

    Examples
    --------
    >>> explorer = RotationExplorer()
    >>> explorer.settings.p = 0.5
    >>> explorer.result.summary
    'θ′ = 0.500 g, βc = 0.447; the failure rate changes by +10.7% on average (+2.9% to +32.5%).'
    """

    _method = (
        "The added uncertainty widens the curve to βc = √(βd² + βu²), and the median moves to "
        "θ′ = θ exp(−Φ⁻¹(p) (βc − βd)), so that both curves pass through the same point at "
        "probability p (Porter 2017, 16th World Conference on Earthquake Engineering). The failure "
        "rates λ and λ′ are exact integrals over hazard curves that are straight in log-log "
        "between their levels. Shaking beyond a curve's end counts at its last level; nothing is "
        "extrapolated. The errors are Porter's Eqs. 6 to 13, with their signs. The unbiased pivot "
        f"p* makes the average relative error zero. {_CHOICE}"
    )
    _reported_tabs = ("Overview", "Sites", "Tornadoes", "Best pivot")
    _study_class = RotationStudy
    _study: RotationStudy

    def __init__(
        self, fragility: Curve | DamageStates | None = None, hazard: HazardCurves | None = None
    ) -> None:
        super().__init__(Workspace(fragility, hazard))

    @property
    def result(self) -> RotationEffect:
        """The rates, errors and tornadoes at the sliders' values."""
        return self._study.analysis.effect

    def _answer(self) -> str:
        sample = " That is on a sample of the sites." if self.hazard.is_sampled else ""
        return self.result.summary + sample

    def _notices(self) -> Iterable[Caveat]:
        told = (*self.hazard.notices, *self.fragility.curve_notices, *self.result.notices)
        return (*self._workspace.rotation_notices, *told)

    def _facts(self) -> Mapping[str, str]:
        return shared.shared_facts(self._workspace)

    def _links(self) -> Mapping[str, Any]:
        return {**shared.shared_links(self._workspace), "error": (self._study, "error")}

    def _inputs(self, screen: Screen) -> list[Any]:
        workspace, study, message = self._workspace, self._study, Message()
        presets = [
            button(label, partial(setattr, self.settings, "p", p), message)
            for label, p in PRESETS.items()
        ]
        best = button("Unbiased p*", study.use_unbiased_pivot, message)
        onward = button("On to Risk →", self._send_to_risk, message, primary=True)
        titles = {measure.title: key for key, measure in ERROR_MEASURES.items()}
        return [
            shared.model_heading(screen),
            shared.state_input(screen),
            *shared.fragility_sliders(workspace),
            *shared.rotation_sliders(workspace),
            grid_of(*presets, best),
            message.pane,
            shared.hazard_heading(screen),
            shared.measure_input(workspace),
            shared.site_input(screen),
            shared.sites_input(screen),
            choice(study, "error", titles),
            side_by_side(
                button("Reset", study.reset, message),
                *([onward] if workspace.in_app else []),
                margin=(4, 0, 0, 0),
            ),
        ]

    def _send_to_risk(self) -> None:
        from fragui.studies.risk.state import RiskStudy  # The app starts without the Risk page.

        self._workspace.study(RiskStudy).rotated = True
        self._workspace.page = "Risk"

    def _tabs(self) -> Mapping[str, Builder]:
        return {
            "Overview": self._overview,
            "Sites": self._sites,
            "Tornadoes": self._tornadoes,
            "Best pivot": self._pivot,
        }

    def _is_slow(self) -> bool:
        return len(self.hazard.curves) > _MOST_SITES_LIVE

    def _curves(self) -> Chart:
        curve = replace(
            self.fragility.curve, measure=self._workspace.measure, unit=self._workspace.unit
        )
        return rotation.rotation_chart(curve, self.settings.beta_u, self.settings.p)

    def _tornado(self, key: str | None = None) -> Chart:
        shown = key or self._study.error
        return error_tornado_chart(
            shown, self._study.analysis.tornadoes[shown], small=key is not None
        )

    def _at_site(self, figure: Any) -> Any:
        return lambda: figure(self.result, self.hazard.site_index)

    def _overview(self, screen: Screen) -> Any:
        hazard = screen.chart(self._at_site(rotation.site_hazard_chart))
        ratios = screen.chart(self._at_site(rotation.ratio_chart), on_tap=self._select_row)
        tornado = screen.chart(self._tornado, slow=self._is_slow)
        errors = screen.table(lambda: error_table(self.result))
        return columns(
            rows(screen.chart(self._curves), tornado, shares=(1.05, 1)),
            rows(hazard, errors, shares=(1.05, 1)),
            ratios,
            shares=(1.2, 1.02, 1),
        )

    def _select_row(self, _: float, y: float) -> None:
        names = self.hazard.curves.names
        if len(names) <= rotation.MOST_BARS and 0 <= (row := round(-y)) < len(names):
            self.hazard.site = names[row]

    def _sites(self, screen: Screen) -> Any:
        slow = self._is_slow
        where = screen.chart(
            self._at_site(rotation.error_map), on_tap=self.hazard.select_nearest, slow=slow
        )
        hazard = screen.chart(self._at_site(rotation.site_hazard_chart))
        table = screen.table(lambda: site_table(self.result), sortable=True, slow=slow)
        return rows(columns(where, hazard, shares=(2, 1)), table, shares=(1.25, 1))

    def _tornadoes(self, screen: Screen) -> Any:
        cards = [
            screen.chart(partial(self._tornado, key), slow=self._is_slow) for key in ERROR_MEASURES
        ]
        values = screen.downloads(lambda: tornado_table(self._study.analysis.tornadoes))
        editor = screen.box(range_inputs(self._study), side_by_side(html(_TORNADO_KEY), values))
        return rows(editor, columns(*cards[::2]), columns(*cards[1::2]), shares=(0, 1, 1))

    def _pivot(self, screen: Screen) -> Any:
        message = Message()
        advice = screen.box(
            html("<h3>The unbiased pivot</h3>"),
            screen.text(self._pivot_advice),
            stack(button("Set p to p*", self._study.use_unbiased_pivot, message, primary=True)),
            message.pane,
            html("<h3>Why</h3>", margin=(8, 0, 0, 0)),
            screen.text(self._pivot_reason),
            html("<h3>Should you rotate at all?</h3>", margin=(8, 0, 0, 0)),
            html(f"<p>{_CHOICE}</p>"),
            note("Each site's own p* is in the table under Sites."),
        )
        figure = screen.chart(lambda: rotation.pivot_chart(self.result), slow=self._is_slow)
        return columns(figure, advice, shares=(2.4, 1))

    def _pivot_advice(self) -> str:
        if (best := self.result.unbiased_p) is None:
            return "There is no single unbiased pivot here; see the notice above."
        return f"Rotating about p* = {best:.3g} leaves the failure rate unchanged on average."

    def _pivot_reason(self) -> str:
        reason = (
            "On a hazard curve with log-log slope k, the rate is kept at p* = Φ(−k (βc + βd)/2): "
            "the steeper the hazard, the lower the pivot. At Porter's baseline, k = 2 gives his "
            "20% and k = 3 gives Kennedy and Short's 10%."
        )
        slope = self._study.analysis.acting_slope
        return reason if slope is None else f"{reason} Your sites act like k = {slope:.1f}."
