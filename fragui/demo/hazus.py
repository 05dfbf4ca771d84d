"""The Hazus building fragilities on peak ground acceleration."""

import re
from dataclasses import replace
from functools import cache

from fragui._files import DEMO_DATA
from fragui.core.checks import InputError
from fragui.core.labels import simplify
from fragui.core.notices import Caveat
from fragui.formats.fragility.models import FragilityModels
from fragui.formats.fragility.reader import read_fragility
from fragui.formats.tables.reader import read_table

_TABLE = DEMO_DATA / "hazus" / "pga_fragility.csv"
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
    search
        Words that must all be in a model's id or description, such as ``"wood pre-code"``,
        ``"C1L"`` or ``"steel high-rise"``.

    Examples
    --------
    >>> hazus_pga("concrete moment low-rise").ids
    ('LF.C1.L.HC', 'LF.C1.L.MC', 'LF.C1.L.LC', 'LF.C1.L.PC')
    >>> hazus_pga()["LF.W1.HC"]["complete"]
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


@cache
def descriptions() -> dict[str, str]:
    """Each model's building type, height and design level in words, by its id."""
    table = read_table(_TABLE)
    return dict(zip(table.text("id"), table.text("description"), strict=True))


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
