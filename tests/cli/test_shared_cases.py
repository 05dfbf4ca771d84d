"""The cases of topic `results`, whose answers were computed without fragui."""

import json
import re

import pytest


def test_every_case(shared, command, monkeypatch):
    monkeypatch.chdir(shared / "cases")
    cases = json.loads((shared / "cases" / "cases.json").read_text("utf-8"))
    chosen = [case for case in cases if case["topic"] == "results"]
    assert chosen

    def fits(result):
        return [fit[key] for fit in result.json["fits"] for key in ("median", "beta")]

    for case in chosen:
        result = command(*case["args"], "--json")
        for key, expected in case["expect"].items():
            if key == "refused":
                assert result.code == 2, case
            elif key == "notice":
                assert any(re.search(expected, text) for text in result.json["notices"]), case
            elif key == "total_rate":
                assert result.json["total"][0]["rate"] == pytest.approx(expected, rel=3e-3)
            else:
                assert key == "same_fits_as"
                assert fits(result) == pytest.approx(fits(command(*expected, "--json")), rel=3e-3)
