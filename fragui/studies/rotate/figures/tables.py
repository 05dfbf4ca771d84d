"""The tables of a rotation."""

from collections.abc import Mapping

import numpy as np

from fragui.charts.table import ResultTable
from fragui.core.bias import ERROR_MEASURES, format_error
from fragui.core.rates import probability_in
from fragui.core.rotation_effect import SYMBOLS, RotationEffect
from fragui.core.tornado import Tornado


def site_table(effect: RotationEffect) -> ResultTable:
    before, after = effect.rates, effect.rates_rotated
    with np.errstate(divide="ignore", over="ignore"):
        periods = np.where([before, after], 1 / np.array([before, after]), np.nan)
    columns = {
        "Site": (effect.hazard.names, ""),
        "λ (per yr)": (before, ".3e"),
        "λ′ (per yr)": (after, ".3e"),
        "λ′/λ": (effect.ratios, ".3f"),
        "Return period (yr)": (periods[0], ",.0f"),
        "Return period′ (yr)": (periods[1], ",.0f"),
        "P in 50 yr": (probability_in(before, 50), ".3%"),
        "P′ in 50 yr": (probability_in(after, 50), ".3%"),
        "Own p*": (effect.unbiased_p_by_site, ".3f"),
    }
    return ResultTable(
        "Failure rates by site, before and after (′) rotation",
        {name: np.asarray(values) for name, (values, _) in columns.items()},
        {name: style for name, (_, style) in columns.items()},
    )


def error_table(effect: RotationEffect) -> ResultTable:
    keys = list(ERROR_MEASURES)
    columns = {
        "Key": np.array(keys),
        "Measure": np.array([ERROR_MEASURES[key].title.removesuffix(" error") for key in keys]),
        "Value": np.array([effect.errors[key] for key in keys]),
    }
    texts = [format_error(key, effect.errors[key]) for key in keys]
    return ResultTable("The eight errors", columns, {"Value": texts})


def tornado_table(tornadoes: Mapping[str, Tornado]) -> ResultTable:
    rows = [
        (key, SYMBOLS[bar.name], bar.low, bar.high, bar.at_low, tornado.baseline, bar.at_high)
        for key, tornado in tornadoes.items()
        for bar in tornado.bars
    ]
    names = ["Error", "Input", "Low", "High", "At low", "At baseline", "At high"]
    columns = map(np.array, zip(*rows, strict=True))
    return ResultTable("Tornado values", dict(zip(names, columns, strict=True)))
