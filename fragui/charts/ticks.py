"""How an axis writes its numbers, in Python for files and in JavaScript for live figures."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def tick_text(value: float, style: str) -> str:
    """
    >>> [tick_text(0.025, "change"), tick_text(1e-5, "number"), tick_text(-2e-4, "number")]
    ['+2.5%', '10⁻⁵', '-2×10⁻⁴']
    """
    if style != "number":
        return f"{'+' if style == 'change' and value > 0 else ''}{value * 100 + 0.0:.6g}%"
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value + 0.0:.6g}"
    power = math.floor(math.log10(abs(value)) + 1e-9)
    digits = f"{value / 10**power:.4g}"
    return f"{'' if digits == '1' else digits + '×'}10{str(power).translate(_SUPERSCRIPTS)}"


def log_ticks(low: float, high: float) -> list[float]:
    """Return round positions on a log axis: powers of ten, and 2 and 5 too if it is short.

    >>> log_ticks(0.15, 3), log_ticks(1e-3, 1)
    ([0.2, 0.5, 1.0, 2.0], [0.001, 0.01, 0.1, 1.0])
    """
    decades = math.log10(high / low)
    digits = range(1, 10) if decades < 0.8 else (1, 2, 5) if decades < 2.4 else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    stride = math.ceil(decades / 8) or 1
    ticks = (
        float(f"{digit}e{power}") for power in powers if power % stride == 0 for digit in digits
    )
    return [tick for tick in ticks if low * 0.999 <= tick <= high * 1.001]


TICK_SCRIPT = """
const short = (value, figures) => String(Number(value.toPrecision(figures)))
const sign = style == "change" && tick > 0 ? "+" : ""
if (style != "number") return sign + short(tick * 100, 6) + "%"
const size = Math.abs(tick)
if (size == 0 || (size >= 1e-3 && size < 1e5)) return short(tick, 6)
const power = Math.floor(Math.log10(size) + 1e-9)
const digits = short(tick / 10 ** power, 4)
const raised = [...String(power)].map((c) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)]).join("")
return (digits == "1" ? "" : digits + "×") + "10" + raised
"""
