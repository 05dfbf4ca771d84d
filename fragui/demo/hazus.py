"""The Hazus building fragilities on peak ground acceleration, and its repair cost ratios."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

from fragui._files import DEMO_DATA
from fragui.core.checks import InputError, listing
from fragui.core.labels import simplify
from fragui.core.loss.consequences import Consequences
from fragui.core.notices import Caveat
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.loss.consequences import read_consequences
from fragui.formats.loss.library import Library
from fragui.formats.tables.reader import read_table

_TABLE = DEMO_DATA / "hazus" / "pga_fragility.csv"
_RATIOS = DEMO_DATA / "hazus" / "repair_ratios.csv"
# As SimCenter's library has them.
_DEMAND = (("Demand-Offset", "0"), ("Demand-Directional", "0"))
_WHICH_BETA = Caveat(
    "assumed-value",
    "These Hazus 6.1 curves use β = 0.4, as SimCenter's library does. Others list them with "
    "β = 0.64, which is 0.4 combined with 0.5; for that, rotate with βu = 0.5 and p = 0.5.",
)


def hazus_pga(search: str = "") -> FragilityModels:
    """Return the 128 equivalent-PGA building fragilities of Hazus 6.1, or those that match.

    Each has the states slight, moderate, extensive and complete, and **β = 0.4**. The figures
    come from SimCenter's Damage and Loss Model Library (BSD 3-Clause).

    Parameters
    ----------
    search : str, optional
        Words that must all be in a model's id or description, such as ``"wood pre-code"``,
        ``"C1L"`` or ``"steel high-rise"``.

    Returns
    -------
    FragilityModels
        By their ids, such as ``"LF.W1.HC"``.

    Examples
    --------
    >>> import fragui
    >>> fragui.demo.hazus_pga("concrete moment low-rise").ids
    ('LF.C1.L.HC', 'LF.C1.L.MC', 'LF.C1.L.LC', 'LF.C1.L.PC')
    >>> fragui.demo.hazus_pga()["LF.W1.HC"]["complete"]
    Fragility(median=2.01, beta=0.4, measure='PGA', unit='g', name='complete')
    """
    wanted = _words(search)
    found = [name for name in descriptions() if all(_matches(word, name) for word in wanted)]
    if not found:
        raise InputError(
            f"No Hazus building matches {search!r}. Try fewer words, such as wood, steel, "
            "concrete, masonry, low-rise or pre-code, or a type such as C1L."
        )
    return _catalogue()[found]


def hazus_consequences(occupancy: str = "RES1") -> Consequences:
    """Return the repair cost ratios of Hazus 6.1 for an occupancy.

    Parameters
    ----------
    occupancy : str, default "RES1"
        Its code, such as "RES1" or "COM4".

    Returns
    -------
    Consequences
        Those of the whole building, for the states of `hazus_pga`. Hazus gives no spread.

    Examples
    --------
    >>> import fragui
    >>> fragui.demo.hazus_consequences("COM6").loss_ratios
    (0.02, 0.1, 0.398, 1.0)
    """
    code = str(occupancy).strip().upper()
    if code not in occupancies():
        raise InputError(
            f"Hazus has no occupancy {occupancy!r}. Choose {listing(list(occupancies()), 28)}."
        )
    return replace(_repair_ratios()[code], id=f"Hazus {code}", notices=())


@cache
def _repair_ratios() -> Library[Consequences]:
    return read_consequences(_RATIOS)


@cache
def occupancies() -> dict[str, str]:
    """Each occupancy in words, by its code."""
    return _described(_RATIOS)


def _described(path: Path) -> dict[str, str]:
    table = read_table(path)
    return dict(zip(table.text("id"), table.text("description"), strict=True))


@cache
def descriptions() -> dict[str, str]:
    """Each model's building type, height and design level in words, by its id."""
    return _described(_TABLE)


@cache
def _catalogue() -> FragilityModels:
    models = [
        replace(model, notices=(_WHICH_BETA,), _pelicun=_DEMAND) for model in read_fragility(_TABLE)
    ]
    return FragilityModels("Hazus 6.1", "built in", tuple(models), _notices=(_WHICH_BETA,))


def _words(text: str) -> list[str]:
    """With "low rise" and "high code" as one word each, they cannot find "high-rise, low-code"."""
    return re.sub(r"\b(low|mid|high|moderate|pre) (rise|code)", r"\1\2", simplify(text)).split()


def _matches(word: str, name: str) -> bool:
    parts = name.lower().split(".")
    if word in (*parts, "".join(parts[1:-1]), "hazus"):
        return True
    # The start of a word will do, but the L of an id must not find "light".
    return len(word) > 2 and any(own.startswith(word) for own in _words(descriptions()[name]))
