"""The tables of a rotation."""

from collections.abc import Mapping

import numpy as np

from fragui.charts.parts import periods
from fragui.charts.table import Column, ResultTable, table_of
from fragui.core.bias import ERROR_MEASURES, format_error
from fragui.core.rates import probability_in
from fragui.core.rotation_effect import SYMBOLS, RotationEffect
from fragui.core.tornado import Tornado


def site_table(effect: RotationEffect) -> ResultTable:
    before, after = effect.rates, effect.rates_rotated
    columns: dict[str, Column] = {
        "Site": (effect.hazard.names, ""),
        "λ (per yr)": (before, ".3e"),
        "λ′ (per yr)": (after, ".3e"),
        "λ′/λ": (effect.ratios, ".3f"),
        "Return period (yr)": (periods(before), ",.0f"),
        "Return period′ (yr)": (periods(after), ",.0f"),
        "P in 50 yr": (probability_in(before, 50), ".3%"),
        "P′ in 50 yr": (probability_in(after, 50), ".3%"),
        "Own p*": (effect.unbiased_p_by_site, ".3f"),
    }
    return table_of("Failure rates by site, before and after (′) rotation", columns)


def error_table(effect: RotationEffect) -> ResultTable:
    errors = effect.errors
    columns: dict[str, Column] = {
        "Key": (list(errors), ""),
        "Measure": ([ERROR_MEASURES[key].title.removesuffix(" error") for key in errors], ""),
        "Value": (list(errors.values()), [format_error(*pair) for pair in errors.items()]),
    }
    return table_of("The eight errors", columns)


def tornado_table(tornadoes: Mapping[str, Tornado]) -> ResultTable:
    rows = [
        (key, SYMBOLS[bar.name], bar.low, bar.high, bar.at_low, tornado.baseline, bar.at_high)
        for key, tornado in tornadoes.items()
        for bar in tornado.bars
    ]
    names = ["Error", "Input", "Low", "High", "At low", "At baseline", "At high"]
    columns = map(np.array, zip(*rows, strict=True))
    return ResultTable("Tornado values", dict(zip(names, columns, strict=True)))
