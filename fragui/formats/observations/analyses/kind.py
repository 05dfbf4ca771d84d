"""Whether runs are a cloud, an IDA or stripes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragui.fitting import kinds
from fragui.fitting.analyses import ida
from fragui.fitting.analyses.responses import Responses
from fragui.formats.observations.analyses import names
from fragui.formats.observations.analyses.records import LEAST_RUNS
from fragui.formats.questions import answer
from fragui.formats.roles import Roles


def kind_of_runs(roles: Roles, groups: Sequence[Responses]) -> kinds.Kind:
    """Go by the levels that the runs share, and by whether each record's runs make a curve."""
    runs = max(groups, key=lambda group: len(group.intensity))
    size = len(runs.intensity)
    has_stripes = len(np.unique(runs.intensity)) <= size / 3
    is_paired = roles["runs"] and not roles["intensity"] and roles["alternative"]
    if is_paired or roles.table.source.choices.ends_at_collapse:
        return kinds.IDA
    if roles["runs"] or (not runs.records and has_stripes):
        return kinds.STRIPES
    if size < LEAST_RUNS * runs.records or not runs.records:
        return kinds.STRIPES if has_stripes else kinds.CLOUD
    curves, other = ida.IdaCurves(runs, None), kinds.STRIPES if has_stripes else kinds.CLOUD
    if "record" in roles.chosen and not roles["stripe"] and len(roles["record"]) == 1:
        return kinds.IDA
    if has_stripes:
        if curves.stop_at_collapse:
            return kinds.IDA
        alike = ida.persistence(runs)
        if (
            roles["stripe"]
            or any("stripe" in name.lower() for name in roles.table.header)
            or alike < ida.SHARED_RECORDS
        ):
            return kinds.STRIPES
        if alike > ida.SAME_RECORDS:
            return kinds.IDA
    elif curves.rising_share > (
        0.75 if names.names_record(roles.table.header[roles["record"][0]]) else 0.93
    ):
        return kinds.IDA
    raise roles.table.question(
        f"{roles.named(roles['record'])} repeats. Is each one motion that was scaled up?",
        [
            answer("Yes: its runs make a curve (an IDA)", kind="ida"),
            answer(f"No: this is {other.title}", kind=other.name),
        ],
    )


def ending_at_collapse(runs: Responses) -> Responses:
    """Let each curve go flat at its last run, unless that is a top level which several share."""
    assert runs.record is not None
    strongest = np.zeros(runs.records)
    np.maximum.at(strongest, runs.record, runs.intensity)
    at_top = strongest == strongest.max()
    ended = np.flatnonzero(~at_top if at_top.sum() > 1 else strongest)
    return replace(
        runs,
        intensity=np.r_[runs.intensity, strongest[ended]],
        response=np.r_[runs.response, np.full(len(ended), np.inf)],
        collapsed=np.r_[runs.collapsed, np.ones(len(ended), dtype=bool)],
        record=np.r_[runs.record, ended],
        measures={},
    )


def check_kind(roles: Roles, kind: kinds.Kind, groups: Sequence[Responses]) -> None:
    if roles.table.source.choices.ends_at_collapse and kind is not kinds.IDA:
        raise roles.table.error(
            "only the records of an IDA can end at their collapse (--kind ida)."
        )
    for runs in groups:
        size = len(runs.intensity)
        if kind is kinds.IDA:
            if runs.record is None or size < 1.5 * runs.records:
                raise roles.table.error(
                    "an IDA needs several runs of each record, and the column that names it "
                    "(--column record=NAME)."
                )
            if len(np.unique(runs.record + 1j * runs.intensity)) < 0.75 * size:
                raise roles.table.error(
                    "a record has several runs at one intensity. Check the intensity, and choose "
                    "every column that names a curve (--column record=NAME), or that of the "
                    "storey or direction (--column part=NAME)."
                )
    named = [roles.table.names[column].lower() for column in roles["record"]]
    if kind is kinds.IDA and named not in ([], ["record"]):
        roles.notices.add(
            "assumed-layout", f"The runs of each {roles.named(roles['record'])} make one curve."
        )
