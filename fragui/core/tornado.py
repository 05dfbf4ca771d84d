"""One-at-a-time sensitivity analysis of any function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from fragui.core.checks import InputError, finite, listing
from fragui.core.presentable import Presentable

Ranges = Mapping[str, tuple[Any, Any]]


@dataclass(frozen=True)
class TornadoBar:
    """What the result becomes with the input `name` at its `low` and at its `high` value."""

    name: str
    low: Any
    high: Any
    at_low: float
    at_high: float

    @property
    def swing(self) -> float:
        """How far the result moves between the input's low and high value."""
        return abs(self.at_high - self.at_low)


@dataclass(frozen=True)
class Tornado(Presentable):
    """The result with every input at its baseline, and a bar for each input, widest first.

    Attributes
    ----------
    baseline : float
        The result with every input at its baseline.
    bars : tuple of TornadoBar
        Each has `name`, `low`, `high`, `at_low`, `at_high` and `swing`.

    Examples
    --------
    >>> import fragui
    >>> found = fragui.tornado(lambda side: side**2, {"side": 2}, {"side": (1, 3)})
    >>> found.baseline, found.bars[0].swing
    (4.0, 8.0)
    """

    baseline: float
    bars: tuple[TornadoBar, ...]

    def __str__(self) -> str:
        width = max((len(bar.name) for bar in self.bars), default=0)
        rows = (
            f"{bar.name:<{width}}  {bar.at_low:10.4g} at {bar.low!s:<6} "
            f"{bar.at_high:10.4g} at {bar.high}"
            for bar in self.bars
        )
        return "\n".join([f"baseline {self.baseline:.4g}", *rows])


def tornado(function: Callable[..., float], baseline: Mapping[str, Any], ranges: Ranges) -> Tornado:
    """Vary each input in turn between a low and a high value, with the others at their baseline.

    Parameters
    ----------
    function : callable
        Takes the inputs by name and returns a number.
    baseline : dict
        The baseline value of every input.
    ranges : dict
        (low, high) for each input to vary.

    Returns
    -------
    Tornado
        A bar for each input that varies, widest first.

    Examples
    --------
    >>> import fragui
    >>> area = lambda width, height: width * height
    >>> ranges = {"width": (1, 3), "height": (1, 9)}
    >>> print(fragui.tornado(area, {"width": 2, "height": 3}, ranges))
    baseline 6
    height           2 at 1              18 at 9
    width            3 at 1               9 at 3
    """
    return tornadoes(lambda **inputs: {"result": function(**inputs)}, baseline, ranges)["result"]


def tornadoes(
    function: Callable[..., Mapping[str, float]], baseline: Mapping[str, Any], ranges: Ranges
) -> dict[str, Tornado]:
    """Return a tornado for each named result of `function`, from one set of evaluations."""
    ends = checked_pairs(baseline, ranges)

    def evaluate(**changed: Any) -> dict[str, float]:
        where = "".join(f"{name} = {value}" for name, value in changed.items()) or "the baseline"
        results = function(**{**baseline, **changed})
        return {key: finite(value, f"The result at {where}") for key, value in results.items()}

    centre = evaluate()
    varied = {name: [evaluate(**{name: end}) for end in pair] for name, pair in ends.items()}
    found = {}
    for key, value in centre.items():
        bars = [
            TornadoBar(name, *ends[name], at_low[key], at_high[key])
            for name, (at_low, at_high) in varied.items()
        ]
        found[key] = Tornado(value, tuple(sorted(bars, key=lambda bar: -bar.swing)))
    return found


def checked_pairs(baseline: Mapping[str, Any], ranges: Ranges) -> dict[str, tuple[Any, Any]]:
    checked = {}
    for name, pair in ranges.items():
        if name not in baseline:
            raise InputError(
                f"There is a range for {name!r} but no baseline value. The inputs are "
                f"{listing(list(baseline), 10)}."
            )
        try:
            low, high = pair
        except (TypeError, ValueError):
            raise InputError(f"The range of {name!r} must be (low, high), not {pair!r}.") from None
        checked[name] = (low, high)
    return checked
