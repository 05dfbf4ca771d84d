"""What is on screen follows a study; what is hidden waits until it is shown."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import panel as pn

from fragui.charts.chart import Chart
from fragui.charts.table import ResultTable
from fragui.core.checks import InputError, position_of
from fragui.models.study import Study
from fragui.ui.actions import Show, Update, follow, staged
from fragui.ui.cards import CARD_STYLE, Card, ChartCard, GridCard, TableCard
from fragui.ui.controls import bind, styled
from fragui.ui.messages import Message, message_for
from fragui.ui.style import LARGE_TYPE, html, paragraph, show_markup, side_by_side, stack

Builder = Callable[["Screen"], Any]
Test = Callable[[], bool]
Groups = Mapping[str, Sequence[str]]
_SHOWN = {"content-visibility": "visible", "z-index": "0"}
_HIDDEN = {"content-visibility": "hidden", "z-index": "-1"}


class Screen:
    """Makes the live parts of one display, and refreshes them while they can be seen."""

    def __init__(self, study: Study, parent: "Screen | None" = None) -> None:
        self.study = study
        self.cards: list[Card] = []
        self.shown = False
        #: The message that the page's banner shows, which its cards need not repeat.
        self.problem = ""
        self.root: Screen = parent.root if parent else self
        self._updates: list[Update] = []
        self._tabs: Tabs | None = None
        self._seen: Any = None
        if parent is None:
            self._ask = follow([study], self.update, "revision")
            follow([study.workspace], self.update, "large_type")

    def chart(
        self,
        make: Callable[[], Chart],
        *,
        slow: Test | None = None,
        on_tap: Callable[[float, float], None] | None = None,
        switch: Any = None,
        tall: bool = False,
    ) -> pn.Column:
        """Return a live figure. While `slow()` is true, it waits for the end of a drag.

        `switch` stands beside its title. A `tall` one gets more height in a narrow window.
        """
        card = ChartCard(make, slow, on_tap)
        if switch is not None:
            card.header.insert(1, switch)
        card.layout.css_classes = [*card.layout.css_classes, *["tall"] * tall]
        return self._add(card)

    def table(
        self, make: Callable[[], ResultTable], *, sortable: bool = False, slow: Test | None = None
    ) -> pn.Column:
        """Return a live table. One that can be long should be `sortable`, which also scrolls."""
        return self._add((GridCard if sortable else TableCard)(make, slow))

    def downloads(self, make: Callable[[], ResultTable]) -> pn.Row:
        """Return just the download buttons of a table, for the numbers behind some figures."""
        card = TableCard(make, None)
        card.message.pane.sizing_mode = None
        return pn.Row(card.message.pane, *card.downloads)

    def text(self, make: Callable[[], str], kind: str = "") -> pn.pane.HTML:
        """Return live plain text; `kind` is a class of text.css, such as note or answer."""
        return self.markup(lambda: paragraph(make(), kind))

    def markup(self, make: Callable[[], str]) -> pn.pane.HTML:
        """Return live HTML, which is hidden while it is empty. Escape users' text in it."""
        pane = html()

        def content() -> str:
            try:
                return make()
            except Exception as error:
                text = message_for(error)
                return "" if text == self.root.problem else paragraph(text, "problem")

        self.each_time(partial(show_markup, pane), content)
        return pane

    def each_time(self, show: Callable[..., None], read: Callable[[], Any] | None = None) -> None:
        """Call `show` after each change, as to relabel an input. What is slow belongs in `read`."""
        self._updates.append(staged(read, show) if read else lambda: show)

    def when(self, test: Test, layout: Any) -> Any:
        """Return `layout`, visible only while `test()` is true.

        A function in its place is called when that first happens, which makes a page open sooner.
        """
        if isinstance(layout, pn.viewable.Viewable):
            self.each_time(partial(setattr, layout, "visible"), lambda: bool(test()))
            return layout
        holder, build = stack(visible=False), cache(layout)

        def show(content: Any) -> None:
            if content is not None and not holder.objects:
                holder.objects = [content]
            holder.visible = content is not None

        self.each_time(show, lambda: build() if test() else None)
        return holder

    def box(self, *items: Any, **options: Any) -> pn.Column:
        """Return a card of inputs or prose, to stand beside figures and tables."""
        styles = {**CARD_STYLE, "overflow": "auto", "padding": "8px 10px"}
        return stack(*items, sizing_mode="stretch_both", styles=styles, **options)

    def tabs(
        self,
        builders: Mapping[str, Builder],
        *,
        bound_to: str | None = None,
        offered: Callable[[], Sequence[str]] | None = None,
        groups: Groups | None = None,
    ) -> pn.Column:
        """Return tabs that are each built on their first visit.

        `bound_to` names a parameter of the study that holds the open tab's title, if results
        depend on that. `offered` returns the titles that suit the data, if not all do. With
        `groups`, those are the tabs, and the titles in the open one stand beside them.
        """
        self._tabs = Tabs(self, builders, bound_to, offered or partial(list, builders), groups)
        return self._tabs.layout

    def cards_of(self, titles: Iterable[str], *, with_open: bool = True) -> list[Card]:
        """Return the cards of the tabs with these titles, and of the open one."""
        if self._tabs is None:
            return self.cards
        wanted = dict.fromkeys(
            [*(t for t in titles if t in self._tabs.offered()), *[self._tabs.open] * with_open]
        )
        return [*self.cards, *(card for t in wanted for card in self._tabs.built(t)[0].cards)]

    def charts_of(self, title: str | None) -> list[Chart]:
        """Return the figures of a tab, or of the open one. If none can be made, say why."""
        if title is not None:
            position_of(title, self._tabs.offered() if self._tabs else [], "tab")
        charts, problem = [], InputError("This tab has no figure.")
        for card in self.cards_of([title] if title else [], with_open=title is None):
            try:
                charts += [card.make()] if isinstance(card, ChartCard) else []
            except InputError as error:
                problem = error
        if not charts:
            raise problem
        return charts

    def show(self) -> None:
        self.shown = True
        self._ask()

    def _add(self, card: Card) -> pn.Column:
        self.cards.append(card)
        return card.layout

    def update(self) -> Show:
        """Prepare what is out of date, once the display has been shown."""
        return self.prepare() if self.shown else lambda: None

    def prepare(self) -> Show:
        """Work out all that is out of date, and return the quick step that shows it."""
        type_scale = LARGE_TYPE if self.study.workspace.large_type else 1.0
        state, shows = (self.study.revision, type_scale), []
        if state != self._seen:
            self._seen = state
            shows += [update() for update in self._updates]
            shows += [self._prepare_card(card, type_scale) for card in self.cards]
        if self._tabs is not None:
            shows.append(self._tabs.prepare())

        def show() -> None:
            for step in shows:
                step()

        return show

    def _prepare_card(self, card: Card, type_scale: float) -> Show:
        try:
            return card.prepare(type_scale)
        except Exception as error:
            text = message_for(error)
            if text == self.root.problem:
                return partial(card.fail, "No result: see the message above.", "note")
            return partial(card.fail, text, "note" if isinstance(error, InputError) else "problem")


class Tabs:
    """The tabs lie one on another, so that a hidden one keeps its size and its drawing."""

    def __init__(
        self,
        screen: Screen,
        builders: Mapping[str, Builder],
        bound_to: str | None,
        offered: Callable[[], Sequence[str]],
        groups: Groups | None,
    ) -> None:
        self._screen, self._builders, self.offered = screen, builders, offered
        self._built: dict[str, tuple[Screen, Any]] = {}
        titles = list(builders)
        study, self._name = screen.study, bound_to or "shown_tab"
        bar = (
            self._grouped(groups)
            if groups
            else self._bar(lambda: list(offered()), css_classes=["tabs"])
        )
        bar.visible = len(titles) > 1
        follow([study], screen.root.update, "shown_tab")
        self._holders = {title: filling(css_classes=["tab"], styles=_HIDDEN) for title in titles}
        self.layout = filling(bar, filling(*self._holders.values(), css_classes=["pile"]))

    def _bar(self, titles: Callable[[], Sequence[str] | Mapping[str, str]], **look: Any) -> Any:
        study, bar = self._screen.study, styled(pn.widgets.RadioButtonGroup, **look)
        write = partial(setattr, study, self._name)
        bind(bar, Message(), lambda: {"options": titles(), "value": self.open}, write, [study])
        return bar

    def _grouped(self, groups: Groups) -> pn.Row:
        def leads() -> dict[str, str]:
            return {name: self.open if self.open in own else own[0] for name, own in groups.items()}

        def members() -> list[str]:
            return next(list(own) for own in groups.values() if self.open in own)

        fitted: dict[str, Any] = {"sizing_mode": None, "align": "center"}
        return side_by_side(
            self._bar(leads, css_classes=["tabs"], **fitted),
            self._bar(members, css_classes=["views"], **fitted),
            styles={"flex-wrap": "wrap", "column-gap": "24px"},
            gap=2,
        )

    @property
    def open(self) -> str:
        wanted, titles = getattr(self._screen.study, self._name), self.offered()
        return str(wanted if wanted in titles else titles[0])

    def built(self, title: str) -> tuple[Screen, Any]:
        if title not in self._built:
            screen = Screen(self._screen.study, self._screen)
            self._built[title] = screen, self._builders[title](screen)
        return self._built[title]

    def prepare(self) -> Show:
        (screen, content), front = self.built(self.open), self._holders[self.open]
        show_cards = screen.prepare()

        def show() -> None:
            show_cards()
            if not front.objects:
                front.objects = [content]
            for tab in self._holders.values():
                # Not `visible`, which would have the browser lay out the whole page again.
                tab.styles = tab.styles | (_SHOWN if tab is front else _HIDDEN)

        return show


def filling(*items: Any, **options: Any) -> pn.Column:
    """Return a column that takes the space that is left, and never more."""
    styles = {"min-height": "0", "min-width": "0", "flex": "1 1 0px", **options.pop("styles", {})}
    return stack(*items, sizing_mode="stretch_both", styles=styles, **options)
