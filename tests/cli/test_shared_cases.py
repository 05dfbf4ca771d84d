"""The cases in ../shared, whose answers were computed without fragui."""

import json
import re

import numpy as np
import pandas as pd
import pytest

TOPICS = ("analyses", "results", "survey", "tables")


def numbers(states):
    return [[state["median"], state["beta"]] for state in states]


def check(key, expected, found, command):
    def close(actual, wanted=expected):
        np.testing.assert_allclose(actual, wanted, rtol=3e-3)

    match key:
        case "notice":
            assert any(re.search(expected, text) for text in found["notices"])
        case "total_rate":
            close(found["total"][0]["rate"])
        case "rates":
            close([site["states"][0]["rate"] for site in found["sites"]])
        case "same_fits_as":
            close(numbers(found["fits"]), numbers(command(*expected, "--json").json["fits"]))
        case "fits":
            close(numbers(found["fits"]))
        case "models":
            for model, wanted in zip(found["models"], expected, strict=True):
                close(numbers(model["states"]), wanted)
        case "state_names_not":
            names = [state["name"] for model in found["models"] for state in model["states"]]
            assert not any(re.search(expected, name) for name in names)
        case "probabilities":
            states = found["models"][0]["states"]
            at = [np.interp(expected["level"], s["levels"], s["probabilities"]) for s in states]
            close(at, expected["states"])
        case "parameters":
            close([row["mean"] for row in found["parameters"]])
        case "first_building":
            close([found[key][name] for name in expected], list(expected.values()))
        case "curves":
            assert len(found["curves"]) == expected
        case "measures":
            assert len({curve["measure"] for curve in found["curves"]}) == expected
        case "first_rates":
            close([rate for rate in found["curves"][0]["rates"] if rate > 0])
        case _:
            assert found[key] == expected


@pytest.mark.parametrize("topic", TOPICS)
def test_every_case(topic, shared, command, monkeypatch, subtests, tmp_path):
    monkeypatch.chdir(shared / "cases")
    cases = json.loads((shared / "cases" / "cases.json").read_text("utf-8"))
    chosen = [case for case in cases if case["topic"] == topic]
    assert chosen
    for case in chosen:
        with subtests.test(" ".join(case["args"])):
            expect, motion = dict(case["expect"]), tmp_path / "motion.csv"
            written = ["--ground-motion", motion, "--overwrite"] * ("first_building" in expect)
            result = command(*case["args"], *written, "--json")
            if expect.pop("refused", False):
                assert result.code == 2
            elif not (expect.pop("may_ask", False) and result.code == 2 and "?" in result.err):
                assert result.code == 0, result.err
                first = {"first_building": pd.read_csv(motion).iloc[0]} if written else {}
                for key, expected in expect.items():
                    check(key, expected, result.json | first, command)
