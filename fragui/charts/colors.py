"""One colour for each series, everywhere. All are safe for colour-blind readers (Okabe and Ito)."""

ORIGINAL = "#0072b2"
ROTATED = "#d55e00"
HAZARD = "#009e73"
RISE = "#e69f00"
FALL = "#7561b5"
LOW = "#a9bfd1"
HIGH = "#1f3a52"
KEPT = ("#cc79a7", "#1d2733", "#56b4e9", "#8c6d31", "#7561b5")

INK = "#1d2733"
MUTED = "#5f6b7a"
FAINT = "#c5ccd6"
GRID = "#eceff3"
LAND = "#e6e9ee"
PAPER = "#ffffff"

DIVERGING = ("#4b3596", FALL, "#b9addc", "#f6f4f1", "#f6cf7c", RISE, "#9a5b00")
SEQUENTIAL = ("#440154", "#443983", "#31688e", "#21918c", "#35b779", "#90d743", "#fde725")
_SERIES = ("#0072b2", "#009e73", "#e69f00", "#d55e00", "#cc79a7", "#1d2733", "#56b4e9", "#8c6d31")


def series(index: int) -> str:
    """Return the colour of a damage state, a source or a class, by its position."""
    return _SERIES[index % len(_SERIES)]


def blend(stops: tuple[str, ...], count: int = 65) -> list[str]:
    """Return `count` colours that pass evenly through `stops`."""
    channels = [bytes.fromhex(stop[1:]) for stop in stops]
    colors = []
    for step in range(count):
        position = step / (count - 1) * (len(stops) - 1)
        index = min(int(position), len(stops) - 2)
        pairs = zip(channels[index], channels[index + 1], strict=True)
        colors.append("#" + bytes(round(a + (b - a) * (position - index)) for a, b in pairs).hex())
    return colors
