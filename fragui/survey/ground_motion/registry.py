"""The ground-motion models, by the names that the command, the page and saved workspaces use."""

import re

from fragui.core.checks import InputError, listing
from fragui.survey.ground_motion.akkar import Akkar2014
from fragui.survey.ground_motion.bindi import Bindi2011
from fragui.survey.ground_motion.boore import Boore2014
from fragui.survey.ground_motion.hazardlib import OpenQuakeModel
from fragui.survey.ground_motion.model import GroundMotionModel, traits_of
from fragui.survey.ground_motion.rupture import Rupture

MODELS: dict[str, GroundMotionModel] = {
    "bindi2011": Bindi2011(),
    "akkar2014": Akkar2014(),
    "boore2014": Boore2014(),
    "boore2014-china-turkey": Boore2014("china-turkey"),
    "boore2014-italy-japan": Boore2014("italy-japan"),
}
_MAIN = {key[:-4]: key for key in MODELS if "-" not in key}


def model_named(name: str) -> GroundMotionModel:
    """Return a built-in model, whose year may be left out, or else one of hazardlib."""
    key = name.strip().lower()
    if (key := _MAIN.get(key, key)) in MODELS:
        return MODELS[key]
    # A bare name, since hazardlib's own syntax for settings can name files to read.
    if not re.fullmatch(r"[A-Za-z]\w*", name.strip()):
        raise InputError(
            f"There is no model {name[:40]!r}. Choose {listing(list(MODELS), 8)}, or name a class "
            "of OpenQuake's hazardlib."
        )
    return OpenQuakeModel(name.strip())


def better_suited(rupture: Rupture) -> str:
    """Return a sentence on the built-in models that cover an earthquake, if any do."""
    traits = {key: traits_of(MODELS[key]) for key in _MAIN.values()}
    if not (keys := [key for key in traits if not traits[key].misses(rupture)]):
        return ""
    return f" Try {' or '.join(traits[key].name for key in keys)} (--model {' or '.join(keys)})."
