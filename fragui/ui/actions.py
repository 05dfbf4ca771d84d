"""What the user does runs off the event loop, and what it changes is then shown in one update.

An action has two stages. On a worker thread it changes the models, and each view that follows
them `read`s what it will show. Back on the event loop, each view `show`s that. The tab's document
stays locked throughout, so one tab's actions run in order, and other tabs do not wait for them.

Without a `Runner`, as in a notebook, both stages run at once on the caller's thread.
"""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import Context, ContextVar, copy_context
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import panel as pn
import param
from bokeh.document import Document
from panel.io.state import set_curdoc

from fragui.ui.compat import Additions

Value = TypeVar("Value")
Show = Callable[[], None]
#: Does the slow part of an update, and returns the quick part.
Update = Callable[[], Show]
Fail = Callable[[Exception], None]

#: True while the change that is being shown comes from a handle that is still held.
dragging: ContextVar[bool] = ContextVar("dragging", default=False)
# A tab uses one at a time, and a thread is made only when all are busy.
_WORKERS = ThreadPoolExecutor(max_workers=64, thread_name_prefix="fragui-action")
_SLOW_SECONDS = 0.15


@dataclass(eq=False)
class Views:
    """The views of one page. While it is hidden, their updates wait."""

    shown: bool = True
    updates: list[Update] = field(default_factory=list)
    waiting: dict[Update, None] = field(default_factory=dict)
    watchers: list[tuple[param.Parameterized, Any]] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Count what is built within as part of these views."""
        token = _views.set(self)
        try:
            yield
        finally:
            _views.reset(token)

    def ask(self, update: Update) -> None:
        if not self.shown:
            self.waiting[update] = None
        elif (queue := _queue.get()) is not None:
            queue[update] = self
        else:
            with pn.io.hold():
                update()()

    def show(self, shown: bool) -> None:
        self.shown, waiting, self.waiting = shown, self.waiting, {}
        for update in waiting:
            self.ask(update)

    def ask_all(self) -> None:
        for update in self.updates:
            self.ask(update)

    def close(self) -> None:
        """Let go of the models, which may live on in another tab."""
        while self.watchers:
            model, watcher = self.watchers.pop()
            model.param.unwatch(watcher)


_views: ContextVar[Views | None] = ContextVar("views", default=None)
_queue: ContextVar[dict[Update, Views | None] | None] = ContextVar("queue", default=None)
_runners: WeakKeyDictionary[Document, "Runner"] = WeakKeyDictionary()


def staged(read: Callable[[], Value], show: Callable[[Value], None]) -> Update:
    return lambda: partial(show, read())


def follow(models: Iterable[param.Parameterized], update: Update, *names: str) -> Show:
    """Run `update` after a change to the `names` of any model, or to any of its parameters.

    Return a function that asks for it at other times.
    """
    views = _views.get() or Views()
    views.updates.append(update)
    for model in models:
        watched = list(names) or [name for name in model.param if name != "name"]
        # After the watchers that keep the models consistent.
        watcher = model.param.watch(lambda *_: views.ask(update), watched, precedence=2)
        views.watchers.append((model, watcher))
    return partial(views.ask, update)


def afterwards(show: Show) -> None:
    """Change what is on screen: at the end of the action, if this is part of one."""
    if (queue := _queue.get()) is None:
        show()
    else:
        queue[lambda: show] = None


def act(action: Callable[[], Any], fail: Fail, *, held: bool = False) -> None:
    """Do what the user asked. `held` says that it comes from a slider in mid-drag."""
    document = pn.state.curdoc
    if document is not None and document in _runners:
        _runners[document].run(action, fail, held=held)
        return
    token = dragging.set(held)
    try:
        with pn.io.hold():
            for show in _first_stage(action, fail):
                _guarded(show, fail)
    finally:
        dragging.reset(token)


def _guarded(step: Callable[[], Any], fail: Fail) -> None:
    try:
        step()
    except Exception as error:
        fail(error)


def _first_stage(action: Callable[[], Any], fail: Fail, then: Show = lambda: None) -> list[Show]:
    queue: dict[Update, Views | None] = {}
    shows: list[Show] = []
    errors: list[Exception] = []

    def read(update: Update, views: Views | None) -> None:
        if views is not None and not views.shown:
            views.ask(update)
            return
        token = _views.set(views)
        try:
            shows.append(update())
        finally:
            _views.reset(token)

    token = _queue.set(queue)
    try:
        _guarded(action, errors.append)
        _guarded(then, errors.append)
        while queue:
            update = next(iter(queue))
            _guarded(partial(read, update, queue.pop(update)), errors.append)
    finally:
        _queue.reset(token)
    return shows + [partial(fail, error) for error in errors]


class Runner:
    """Runs the actions of one browser tab of the app.

    `then` is called after each action, before the views read. `tell` is called on the event loop:
    with True once an action proves slow, and with False when any is shown.
    """

    def __init__(self, document: Document, then: Show, tell: Callable[[bool], None]) -> None:
        self._document, self._then, self._tell = document, then, tell
        self._lock: AbstractContextManager[Any] = nullcontext()
        self._held, self._additions = ExitStack(), Additions(document)
        self._loop: asyncio.AbstractEventLoop | None = None
        self.is_closed = False
        _runners[document] = self

    def run(self, action: Callable[[], Any], fail: Fail, *, held: bool = False) -> None:
        async def both_stages() -> None:
            dragging.set(held)
            with set_curdoc(self._document):
                await self._run(action, fail)

        if self._document in _runners:
            self._document.add_next_tick_callback(both_stages)

    def run_from_any_thread(self, action: Callable[[], Any], fail: Fail) -> None:
        if self._loop is not None and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self.run, action, fail, context=Context())

    def share(self, lock: AbstractContextManager[Any]) -> None:
        """From within an action: hold this lock for the rest of it, and in every later one."""
        self._lock = lock
        self._held.enter_context(lock)

    async def _run(self, action: Callable[[], Any], fail: Fail) -> None:
        def work() -> list[Show]:
            with self._held:
                self._held.enter_context(self._lock)
                return [] if self.is_closed else _first_stage(action, fail, self._then)

        self._loop = asyncio.get_running_loop()
        future = asyncio.wrap_future(_WORKERS.submit(copy_context().run, work))
        await asyncio.wait([future], timeout=_SLOW_SECONDS)
        if not future.done():
            with pn.io.hold():
                self._tell(True)
        shows = await future
        with pn.io.hold(), self._additions.gathered():
            for show in () if self.is_closed else shows:
                _guarded(show, fail)
            self._tell(False)

    def forget(self) -> None:
        _runners.pop(self._document, None)
