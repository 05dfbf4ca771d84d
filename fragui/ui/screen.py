"""What is on screen follows a study; what is hidden waits until it is shown."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import panel as pn

from fragui.charts.chart import Chart
from fragui.charts.table import ResultTable
from fragui.core.checks import InputError
from fragui.models.study import Study
from fragui.ui.cards import CARD_STYLE, Card, ChartCard, GridCard, TableCard
from fragui.ui.controls import bind, styled
from fragui.ui.messages import Message, message_for
from fragui.ui.style import LARGE_TYPE, html, paragraph, stack

Builder = Callable[["Screen"], Any]
Test = Callable[[], bool]


class Screen:
    """Makes the live parts of one display, and refreshes them while they can be seen."""

    def __init__(self, study: Study, parent: "Screen | None" = None) -> None:
        self.study = study
        self.cards: list[Card] = []
        self.shown = False
        #: The message that the page's banner shows, which its cards need not repeat.
        self.problem = ""
        self.root: Screen = parent.root if parent else self
        self._updates: list[Callable[[], None]] = []
        self._children: list[Screen] = []
        self._tabs: dict[str, Callable[[], Screen]] = {}
        self._seen: Any = None
        if parent is None:
            study.param.watch(self._changed, "revision")
            study.workspace.param.watch(self._changed, "large_type")

    def chart(
        self,
        make: Callable[[], Chart],
        *,
        slow: Test | None = None,
        on_tap: Callable[[float, float], None] | None = None,
    ) -> pn.Column:
        """Return a live figure. While `slow()` is true, it waits for the end of a drag."""
        return self._add(ChartCard(make, slow, on_tap))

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

        def update() -> None:
            try:
                content = make()
            except Exception as error:
                text = message_for(error)
                content = "" if text == self.root.problem else paragraph(text, "problem")
            pane.param.update(object=content, visible=bool(content))

        self.each_time(update)
        return pane

    def each_time(self, update: Callable[[], None]) -> None:
        """Call `update` after each change, as to show, hide or relabel an input."""
        self._updates.append(update)

    def when(self, test: Test, layout: Any) -> Any:
        """Return `layout`, visible only while `test()` is true."""
        self.each_time(lambda: setattr(layout, "visible", bool(test())))
        return layout

    def box(self, *items: Any) -> pn.Column:
        """Return a card of inputs or prose, to stand beside figures and tables."""
        styles = {**CARD_STYLE, "overflow": "auto", "padding": "8px 10px"}
        return stack(*items, sizing_mode="stretch_both", styles=styles)

    def tabs(self, builders: Mapping[str, Builder], *, bound_to: str | None = None) -> pn.Column:
        """Return tabs that are each built on their first visit.

        `bound_to` names a parameter of the study that holds the open tab's title.
        """
        titles = list(builders)
        bar = styled(pn.widgets.RadioButtonGroup, options=titles, css_classes=["tabs"])
        bar.visible = len(titles) > 1
        holders = {title: filling(visible=False) for title in titles}
        screens: dict[str, Screen] = {}

        def built(title: str) -> Screen:
            if title not in screens:
                screens[title] = Screen(self.study, self)
                self._children.append(screens[title])
                contents[title] = builders[title](screens[title])
            return screens[title]

        def open_tab(*_: Any) -> None:
            with pn.io.hold():
                built(bar.value)
                for title, screen in screens.items():
                    screen.shown = title == bar.value
                screens[bar.value].refresh()
                for title, holder in holders.items():
                    holder.visible = title == bar.value
                if not holders[bar.value].objects:
                    holders[bar.value].objects = [contents[bar.value]]

        contents: dict[str, Any] = {}
        if bound_to is not None:
            write = partial(setattr, self.study, bound_to)
            bind(
                bar,
                Message(),
                lambda: {"value": getattr(self.study, bound_to)},
                write,
                [self.study],
            )
        bar.param.watch(open_tab, "value", precedence=1)
        self.each_time(lambda: None if holders[bar.value].visible else open_tab())
        self._tabs |= {title: partial(built, title) for title in titles}
        return filling(bar, *holders.values())

    def cards_of(self, titles: Iterable[str]) -> list[Card]:
        """Return the cards of the tabs with these titles, and of the open one."""
        tabs = [self._tabs[title]() for title in titles]
        tabs += [tab for tab in self._children if tab.shown and tab not in tabs]
        return [*self.cards, *(card for tab in tabs for card in tab.cards)]

    def show(self, shown: bool = True) -> None:
        self.shown = shown
        self._changed()

    def _add(self, card: Card) -> pn.Column:
        self.cards.append(card)
        return card.layout

    def _changed(self, *_: Any) -> None:
        if self.shown:
            with pn.io.hold():
                self.refresh()

    def refresh(self) -> None:
        type_scale = LARGE_TYPE if self.study.workspace.large_type else 1.0
        state = (self.study.revision, type_scale)
        if state != self._seen:
            self._seen = state
            for update in self._updates:
                update()
            for card in self.cards:
                self._refresh_card(card, type_scale)
        for child in self._children:
            if child.shown:
                child.refresh()

    def _refresh_card(self, card: Card, type_scale: float) -> None:
        try:
            card.refresh(type_scale)
        except Exception as error:
            text = message_for(error)
            if text == self.root.problem:
                card.fail("No result: see the message above.", "note")
            else:
                card.fail(text, "note" if isinstance(error, InputError) else "problem")


def filling(*items: Any, **options: Any) -> pn.Column:
    """Return a column that takes the space that is left, and never more."""
    styles = {"min-height": "0", "min-width": "0", "flex": "1 1 0px", **options.pop("styles", {})}
    return stack(*items, sizing_mode="stretch_both", styles=styles, **options)
