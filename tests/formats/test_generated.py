"""Tables made from known curves, with their columns shuffled, renamed, added to and transposed.

Each must give those curves or be refused with a remedy, and never other numbers. Given the roles
of its columns, each must give the curves.
"""

import random

import numpy as np
import pytest
from scipy.special import ndtr

import fragui
from fragui.formats.recognition import understand

SEEDS = range(250)
IN_G = {"g": 1, "m/s2": 1 / 9.80665, "cm/s2": 0.01 / 9.80665, "%g": 0.01}
LEVELS = [0.1, 0.2, 0.45, 0.8, 1.5]
MODELS = {"wall": [(0.2, 0.4), (0.7, 0.55)], "frame": [(0.35, 0.45), (1.2, 0.6)]}
STATES = [("slight", "complete"), ("DS1", "DS2"), ("Cracks", "Falls")]
# The last name of each says nothing.
NAMES = {
    "id": ["id", "Model", "Building class", "component_id", "Typ"],
    "state": ["state", "Damage state", "LS", "ds_description", "Stadium"],
    "median": ["Median {}", "{} median capacity", "theta {}", "{} Wert"],
    "beta": ["beta", "Dispersion", "log std", "σ ln", "Streuung"],
    "level": ["{}", "Level of {}", "{} Stufe"],
    "rate": ["Annual rate", "MAFE", "lambda (1/yr)", "Häufigkeit"],
    "trials": ["Analyses", "n_records", "No. of tests", "Anzahl"],
    "outcome": ["Collapses", "n_failed", "failures", "Versagen"],
    "unit": ["unit", "IM units", "Einheit"],
}


class Made:
    """Columns as (role, name, cells), and the text of their table."""

    def __init__(self, seed):
        self.random, self.columns = random.Random(seed), []
        self.unit = self.random.choice(list(IN_G))

    def add(self, role, cells, name=None):
        self.columns.append((role, name or self.random.choice(NAMES[role]), list(cells)))

    def add_intensities(self, role, in_g, named_as=None):
        cells = [f"{value / IN_G[self.unit]:.9g}" for value in in_g]
        place = self.random.choice(["header", "column", "cells"])
        name = self.random.choice(NAMES[named_as or role]).format("PGA")
        if place == "column":
            self.add("unit", [self.unit] * len(cells))
        cells = [f"{cell} {self.unit}" for cell in cells] if place == "cells" else cells
        self.add(role, cells, f"{name} ({self.unit})" if place == "header" else name)

    def finish(self):
        rows, pick = range(len(self.columns[0][2])), self.random
        extras = {
            "Reference": [f"Lab-20{10 + row // 2}" for row in rows],
            "Notes": [pick.choice(["checked", "see text", ""]) for _ in rows],
            "Year": [2019] * len(rows),
            "Height": [round(pick.uniform(3, 30), 1) for _ in rows],
            "Quality": [round(pick.uniform(0.1, 0.4) + row % 2 / 2, 2) for row in rows],
        }
        for name in pick.sample(list(extras), pick.choice([0, 0, 1, 2])):
            self.add("unused", extras[name], name)
        pick.shuffle(self.columns)
        grid = [[name, *map(str, cells)] for _, name, cells in self.columns]
        self.is_transposed = pick.random() < 0.25
        grid = grid if self.is_transposed else list(zip(*grid, strict=True))
        separator = pick.choice(",;\t")
        self.text = "".join(separator.join(row) + "\n" for row in grid)
        return self

    def guided(self):
        roles = {}
        for number, (role, _, _) in enumerate(self.columns, 1):
            roles.setdefault(role, []).append(number)
        return fragui.table_in(self.text, transpose=self.is_transposed, header_row=1), roles


def in_g(values, unit):
    return np.asarray(values) * IN_G[unit]


def medians(seed):
    made = Made(seed)
    states = made.random.choice(STATES)
    rows = [(model, states[k], *curve) for model in MODELS for k, curve in enumerate(MODELS[model])]
    ids, names, centres, betas = zip(*rows, strict=True)
    made.add("id", ids)
    made.add("state", names)
    made.add_intensities("median", centres)
    made.add("beta", betas)

    def check(models):
        assert models.ids == tuple(MODELS)
        for model, curves in zip(models, MODELS.values(), strict=True):
            assert (model.measure, model.names) == ("PGA", states)
            found = [(in_g(curve.median, curve.unit), curve.beta) for curve in model]
            np.testing.assert_allclose(found, curves, rtol=1e-6)

    return made.finish(), "fragility", fragui.read_fragility, check


def probabilities(seed):
    made = Made(seed)
    states = made.random.choice(STATES)
    curves = [ndtr(np.log(np.divide(LEVELS, median)) / beta) for median, beta in MODELS["wall"]]
    made.add_intensities("level", LEVELS)
    for name, curve in zip(states, curves, strict=True):
        made.add("probability", [f"{value:.9f}" for value in curve], name)

    def check(models):
        (model,) = models
        assert (model.measure, model.names) == ("PGA", states)
        np.testing.assert_allclose(in_g(model[0].levels, model.unit), LEVELS, rtol=1e-6)
        np.testing.assert_allclose([state.probabilities for state in model], curves, atol=1e-8)

    return made.finish(), "fragility", fragui.read_fragility, check


def hazard(seed):
    made, rates = Made(seed), [1e-4 * level**-2.5 for level in LEVELS]
    made.add_intensities("level", LEVELS)
    made.add("rate", rates)

    def check(curves):
        assert (len(curves), curves.measure) == (1, "PGA")
        levels, found = curves.curve(0)
        np.testing.assert_allclose([in_g(levels, curves.unit), found], [LEVELS, rates], rtol=1e-6)

    return made.finish(), "hazard", fragui.read_hazard, check


def counts(seed):
    made, failures = Made(seed), [1, 4, 11, 16, 19]
    total = [[], [1]][made.random.random() < 0.3]
    made.add_intensities("intensity", LEVELS + [sum(LEVELS)] * len(total), "level")
    made.add("trials", [20] * 5 + [100] * len(total))
    made.add("outcome", failures + [sum(failures)] * len(total))
    if total:
        made.add("name", [*"abcde", "Total"], "Name")
    expected = fragui.Observations.from_counts(LEVELS, failures, 20)

    def check(groups):
        (found,) = groups
        assert (found.measure, found.size) == ("PGA", 100)
        np.testing.assert_allclose(in_g(found.intensity, found.unit), LEVELS, rtol=1e-6)
        assert fragui.fit_fragility(found).betas == pytest.approx(
            fragui.fit_fragility(expected).betas, rel=1e-4
        )

    return made.finish(), "observations", fragui.read_observations, check


@pytest.mark.parametrize("make", [medians, probabilities, hazard, counts])
def test_the_right_curves_or_a_question_and_never_other_numbers(make):
    unaided = 0
    for seed in SEEDS:
        made, content, read, check = make(seed)
        try:
            source, roles = made.guided()
            check(read(source, columns=roles))
            try:
                check(read(made.text))
                unaided += 1
            except fragui.InputError as error:
                assert str(error).startswith("The pasted text")
            found = understand(fragui.table_in(made.text))
            is_nameless = any(names[-1].format("PGA") in made.text for names in NAMES.values())
            assert found.problem or found.content.name == content or is_nameless
        except Exception as error:
            error.add_note(f"Seed {seed}:\n{made.text}")
            raise
    assert unaided > 0.4 * len(SEEDS)
