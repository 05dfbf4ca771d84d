"""What every model, hazard and result can do in a notebook: become a table, a figure or HTML."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import holoviews as hv
    import pandas as pd


class About(NamedTuple):
    """The labels of a result that holds only numbers."""

    sites: Sequence[str] = ()
    states: Sequence[str] = ()
    measure: str | None = None
    unit: str | None = None


UNLABELLED = About()


def _displays() -> ModuleType:
    # Found on first use, so that the mathematics needs neither pandas nor HoloViews.
    return import_module("fragui.plots.displays")


class Presentable:
    """A value with a record in `fragui/plots/displays/`, which holds its table and figures."""

    def to_frame(self) -> "pd.DataFrame":
        """Return its numbers as a long table, with a column for each label and each quantity.

        Returns
        -------
        pandas.DataFrame
            A new table, with the notices in ``attrs["notices"]``. Rates are per year.
        """
        return _displays().frame_of(self)

    def plot(self, kind: str | None = None, **options: Any) -> "hv.Overlay | hv.Layout":
        """Return one of its figures, as the app draws it.

        Parameters
        ----------
        kind : str, optional
            Which figure; the main one by default. Its display in a notebook lists the others.
        **options
            What that figure can be told, such as ``site`` or ``state``.

        Returns
        -------
        holoviews.Overlay or holoviews.Layout
            Its dimensions have names and units, so it links, slices and composes with your own.
        """
        return _displays().plot_of(self, kind, options)

    def _repr_html_(self) -> str:
        return _displays().html_of(self)
