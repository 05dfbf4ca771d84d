import errno
import os
import threading
import time

import numpy as np
import pytest

from fragui import HazardCurves, InputError
from fragui.formats.source import Source
from fragui.models.jobs import Job
from fragui.models.workspace import Workspace
from fragui.shell import autosave as autosave_module
from fragui.shell import desks as desks_module
from fragui.shell.autosave import MOST_KEPT, Autosave
from fragui.shell.desks import Desks
from fragui.studies.arrival import receive
from fragui.studies.workspace_file import read_workspace

HAZARD = Source.from_text("PGA (g),Annual rate\n0.01,1\n10,1e-6\n", "site.csv")


class Tab:
    def __init__(self):
        self.warnings, self.is_closed = [], False

    def soon(self, action):
        action()

    def warn(self, text):
        self.warnings.append(text)

    def close(self):
        self.is_closed = True


def at_work(desks, p=0.3, user=None, *, leaves=False):
    desks.hand(desk := desks.new(Workspace(), user), tab := Tab())
    desk.workspace.settings.p = p
    desk.record()
    if leaves:
        desks.release(desk, tab)
    if desks.autosave:
        desks.autosave.flush()
    return desk


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "autosave"


@pytest.fixture
def desks(folder):
    return Desks(Autosave(folder))


def pivots(folder):
    return sorted(read_workspace(Source.from_path(path)).settings.p for path in folder.iterdir())


def test_only_the_token_under_the_same_name_finds_a_desk():
    desk = at_work(desks := Desks(), user="ada")
    assert desks.find(desk.token, "ada") is desk
    for token, user in ((desk.token, "grace"), (desk.name, "ada"), ("None", "ada")):
        assert desks.find(token, user) is None


def test_a_reload_takes_the_desk_over_and_the_old_connection_cannot_release_it():
    desk = at_work(desks := Desks())
    old, new = desk.holder, Tab()
    desks.hand(desk, new)
    desks.release(desk, old)
    assert (old.is_closed, desk.holder) == (True, new)


def test_a_duplicated_tab_and_a_second_one_each_write_a_file_of_their_own(desks, folder):
    first, _ = at_work(desks, 0.3), at_work(desks, 0.4)
    copy = desks.find(first.token, None, as_copy=True)
    assert copy.workspace.settings.p == 0.3
    copy.workspace.settings.p = 0.5
    copy.record()
    desks.autosave.flush()
    assert pivots(folder) == [0.3, 0.4, 0.5]


def test_waiting_is_bounded_in_time_and_ends_the_jobs(monkeypatch):
    monkeypatch.setattr(desks_module, "WAIT_SECONDS", 0.2)
    desk, cancelled = at_work(desks := Desks()), threading.Event()

    def endless(report):
        try:
            while True:
                report(None, "")
                time.sleep(0.01)
        finally:
            cancelled.set()

    desk.workspace.jobs.start("fit", Job(endless, print, heavy=False))
    desks.release(desk, desk.holder)
    assert cancelled.wait(30)
    assert desks.find(desk.token, None) is None


def test_waiting_is_bounded_in_size_and_the_untouched_and_the_oldest_go_first(monkeypatch):
    monkeypatch.setattr(desks_module, "MOST_WAITING_BYTES", 21_000_000)
    desks, levels, left = Desks(), np.geomspace(0.01, 1, 1000), []
    for is_worked_on in (True, True, True, False):
        # Of 8 MB each.
        sites = HazardCurves(levels, np.tile(1e-4 / levels, (1000, 1)))
        desks.hand(desk := desks.new(Workspace(hazard=sites), None), tab := Tab())
        desk.workspace.settings.p = 0.3 if is_worked_on else 0.2
        desks.release(desk, tab)
        left.append(desk)
    assert [desks.find(desk.token, None) for desk in left] == [None, left[1], left[2], None]


def test_a_job_that_ends_after_its_tab_has_closed_is_saved(desks, folder):
    desk, go, done = at_work(desks), threading.Event(), threading.Event()
    job = Job(
        lambda _: go.wait(30) and 0.7,
        lambda p: setattr(desk.workspace.settings, "p", p),
        heavy=False,
    )
    desk.workspace.jobs.start("fit", job)
    job.future.add_done_callback(lambda _: done.set())
    desks.release(desk, desk.holder)
    go.set()
    assert done.wait(30)
    desks.autosave.flush()
    assert pivots(folder) == [0.7]


def test_a_new_server_finds_a_tabs_file_and_lists_it(desks, folder):
    desk = at_work(desks)
    receive(desk.workspace, HAZARD)()
    desk.record()
    desks.autosave.flush()
    later = Desks(Autosave(folder))
    assert [saved.summary for saved in later.autosave.listed()] == [
        "site.csv, Porter's baseline, on Hazard"
    ]
    assert later.find(desk.token, None).workspace.hazard.title == "site.csv"
    assert folder.stat().st_mode & 0o077 == 0


def test_old_files_go_but_sliders_alone_never_push_out_a_users_data(desks, folder, monkeypatch):
    receive((precious := at_work(desks, 0.9)).workspace, HAZARD)()
    precious.record()
    (folder / "notes.txt").write_text("not ours")
    for step in range(MOST_KEPT + 2):
        name = at_work(desks, (step + 1) / 100).name
        os.utime(folder / f"{name}.fragui.json", (step, step + 1e9))
    (folder / "notes.txt").unlink()
    assert pivots(folder) == [*(step / 100 for step in range(3, MOST_KEPT + 3)), 0.9]
    monkeypatch.setattr(autosave_module, "MOST_BYTES", 1000)
    at_work(desks, 0.8)
    assert pivots(folder) == [0.8]


@pytest.mark.parametrize(
    "damage", [b"", b"\xff\x00", b'{"autosave": 3}', b'{"autosave": ' + b"[" * 4000]
)
def test_a_damaged_start_is_not_listed(desks, folder, damage):
    path = folder / f"{at_work(desks).name}.fragui.json"
    path.write_bytes(damage)
    assert desks.autosave.listed() == []
    os.utime(path, (0, 0))
    at_work(desks, 0.4)
    assert pivots(folder) == [0.4]


def test_a_name_from_the_browser_is_no_path(desks):
    with pytest.raises(InputError, match="no such saved workspace"):
        desks.autosave.source("../other")


def test_a_full_disk_keeps_the_last_file_whole_and_is_told_once(desks, folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    desk = at_work(desks, 0.3)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        for p in (0.4, 0.5):
            desk.workspace.settings.p = p
            desk.record()
            desks.autosave.flush()
    (warning,) = desk.holder.warnings
    assert f"in {folder}: No space left on device." in warning
    assert pivots(folder) == [0.3]
    desk.save()
    desks.autosave.flush()
    assert pivots(folder) == [0.5]
