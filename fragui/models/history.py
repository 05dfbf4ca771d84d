"""Undo and Redo.

A step is the values that one action changed, before and after. Values are never changed in place,
so a step shares them with the workspace, and putting them back computes and checks nothing.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import param

from fragui.core.memo import Memo
from fragui.models.sizes import bytes_in
from fragui.models.workspace import Workspace

MOST_STEPS = 200
_MOST_BYTES = 200_000_000
Values = dict[tuple[param.Parameterized, str], Any]


class _Step(NamedTuple):
    before: Values
    after: Values
    #: In bytes: the data that only this step may still hold.
    size: int


class History:
    """Call `record` after each action. A visit to a page or a tab is no step of its own."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.done: list[_Step] = []
        self.undone: list[_Step] = []
        self._present = _values(*_models(workspace))
        workspace.on_new_study = lambda study: self._present.update(_values(*_with_parts(study)))

    def record(self, *, as_step: bool = True) -> bool:
        """Return whether anything has changed besides the view."""
        before, self._present = self._present, _values(*_models(self.workspace))
        view = {
            key
            for key in before
            if key[1] in ("page", "shown_tab", *getattr(key[0], "viewing", ()))
        }
        changed = {key for key in before if not _same(before[key], self._present[key])} - view
        if changed and as_step:
            # With the view, so that Undo shows what it has undone.
            old, new = (
                {key: side[key] for key in changed | view} for side in (before, self._present)
            )
            self.done.append(_Step(old, new, bytes_in(list(old.values()))))
            self.undone.clear()
            del self.done[:-MOST_STEPS]
            while len(self.done) > 1 and sum(step.size for step in self.done) > _MOST_BYTES:
                del self.done[0]
        return bool(changed)

    def record_apart(self, change: Callable[[], bool]) -> bool:
        """Record a change that may come in mid-drag. It returns whether it counts as a step."""
        recorded, self._present = self._present, _values(*_models(self.workspace))
        dragged = {k: old for k, old in recorded.items() if not _same(old, self._present[k])}
        is_step = change()
        has_changed = self.record(as_step=is_step)
        self._present |= dragged
        return has_changed and is_step

    def undo(self) -> bool:
        if can := bool(self.done):
            self.undone.append(step := self.done.pop())
            self._return_to(step.before)
        return can

    def redo(self) -> bool:
        if can := bool(self.undone):
            self.done.append(step := self.undone.pop())
            self._return_to(step.after)
        return can

    def _return_to(self, values: Values) -> None:
        _put(values, self.workspace)
        self.record(as_step=False)


def copy_into(workspace: Workspace, other: Workspace) -> None:
    """Make `workspace` hold what `other` does. As with Undo, its views must then ask again."""
    values: Values = {}
    kinds = dict.fromkeys([*workspace.studies, *other.studies])
    for kind in kinds:
        workspace.study(kind)
        other.study(kind)
    for own, given in zip(_models(workspace, kinds), _models(other, kinds), strict=True):
        values |= {(own, name): value for (_, name), value in _values(given).items()}
    _put(values, workspace)


def _models(workspace: Workspace, kinds: Any = None) -> Iterator[param.Parameterized]:
    yield from (
        workspace,
        workspace.fragility,
        workspace.hazard,
        workspace.settings,
        workspace.consequences,
        workspace.kept,
    )
    for kind in kinds or workspace.studies:
        yield from _with_parts(workspace.studies[kind])


def _with_parts(study: param.Parameterized) -> list[param.Parameterized]:
    parts = (part for part in vars(study).values() if isinstance(part, param.Parameterized))
    return [study, *(part for part in parts if not isinstance(part, Workspace))]


def _values(*models: param.Parameterized) -> Values:
    """Return the parameters and the plain attributes, so that a new study needs no code here."""
    values: Values = {}
    for model in models:
        if isinstance(model, Workspace):
            values[model, "page"] = model.page
            continue
        for name in model.param:
            if name not in ("name", "revision", *getattr(model, "unrecorded", ())):
                values[model, name] = getattr(model, name)
        for name, value in vars(model).items():
            if not (name.startswith("_param") or isinstance(value, Memo | param.Parameterized)):
                values[model, name] = value
    return values


def _put(values: Values, workspace: Workspace) -> None:
    for (model, name), value in values.items():
        if name not in model.param:
            setattr(model, name, value)
            continue
        # Checks and watchers would judge each value against others that are yet to be put back.
        with param.parameterized.discard_events(model):
            param.Parameter.__set__(model.param[name], model, value)
    for study in workspace.studies.values():
        study.catch_up()


def _same(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if isinstance(first, dict) and isinstance(second, dict):
        return _same(list(first.items()), list(second.items()))
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    return (
        isinstance(first, str | int | float)
        and isinstance(second, str | int | float)
        and first == second
    )
