"""Which tables hold vulnerability functions or consequences, by their names."""

import re

import numpy as np

from fragui.formats.contents import known_numbers
from fragui.formats.headers import read_header
from fragui.formats.roles import plain_words
from fragui.formats.tables.table import Table

_RATIO = r"(loss|damage|repair( cost)?|cost) (ratios?|factor|index)|loss(es)?|l ?rs?|dr|repair cost"
_PLAINLY_MEAN = rf"(mean|expected|average|avg) ?({_RATIO})|({_RATIO}) mean|mdr|mdf|vulnerability"
MEAN_NAME = rf"({_PLAINLY_MEAN}|{_RATIO})( %)?"
COV_NAME = rf"(({_RATIO}) )?(co? ?v|c o v|coeff\w*( of)? var\w*)s?( ?(of )?({_RATIO}))?( %)?"
STD_NAME = (
    rf"(({_RATIO}) )?(std?( ?dev\w*)?|sd|sigma|σ|standard deviation)( (of )?({_RATIO}))?( %)?"
)
ID_NAME = r"(\w+ )?id|taxonomy|typology|model|function|(building )?(class|type)|occupancy|name"
STATE_NAME = r"((damage|limit) ?)?states?( name)?|(damage|performance) (level|grade)|ds|ls"
# GEM's global model has a row of levels, and under it a row for each occupancy.
_GEM_ROW = re.compile(rf"res|com|ind|{MEAN_NAME}|{COV_NAME}")


def lies_sideways(table: Table) -> bool:
    """Whether a row of intensities stands above rows of losses, as in GEM's global model."""
    if table.source.choices.transpose or table.width < 4 or len(table) > 8:
        return False
    corner, *labels = [*[table.header[0]] * table.has_header, *table.text(0)]
    is_loss = (_GEM_ROW.fullmatch(plain_words(label)) for label in labels)
    return bool(labels) and read_header(corner).is_level and all(is_loss)


def names_vulnerability(table: Table) -> bool:
    """Observed losses go by the same names, but do not rise row by row with the intensity."""
    if lies_sideways(table) or (table.chosen("mean") and not table.chosen("state")):
        return True
    names = [plain_words(name) for name in table.header]
    means = [
        c for c, name in enumerate(names) if re.fullmatch(MEAN_NAME, name) and table.is_numeric(c)
    ]
    levels = [
        c for c, name in enumerate(table.header) if c not in means and read_header(name).is_level
    ]
    if not means or not levels or not table.is_numeric(levels[0]) or any(table.roles):
        return False
    if re.match(_PLAINLY_MEAN, names[means[0]]) or any(
        re.fullmatch(COV_NAME, name) for name in names
    ):
        return True
    x, losses = (known_numbers(table, column) for column in (levels[0], means[0]))
    is_ratio = len(set(losses)) > 2 and losses.max() <= (100 if "%" in names[means[0]] else 1)
    return is_ratio and bool((np.diff(x) > 0).all() and (np.diff(losses) >= 0).all())


def names_consequences(table: Table) -> bool:
    names = [plain_words(name) for name in table.header]
    if "dv unit" in names or (names[1:2] in (["consequence"], ["cname"]) and table.width > 3):
        return True
    if any(read_header(name).is_level for name in table.header) or len(table) > 2000:
        return False
    known = f"{ID_NAME}|{STATE_NAME}|{MEAN_NAME}|{COV_NAME}|{STD_NAME}"
    others = [
        c for c, name in enumerate(names) if table.is_numeric(c) and not re.fullmatch(known, name)
    ]
    is_named = (any(re.fullmatch(own, name) for name in names) for own in (STATE_NAME, MEAN_NAME))
    return bool(table.chosen("mean") and table.chosen("state")) or (all(is_named) and not others)
