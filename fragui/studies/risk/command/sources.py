"""`fragui risk --sources`: its flags, and each source's own model."""

import argparse
from collections.abc import Mapping, Sequence

from fragui.core.checks import InputError, listing
from fragui.core.damage_states import DamageStates
from fragui.core.notices import Caveat
from fragui.formats.fragility.models import FragilityModels

#: Each means nothing without --sources or --per-event.
SOURCE_FLAGS = ("--source-id", "--source-probabilities", "--intensity")


def add_source_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("several sources at one site").add_argument
    add(
        "--sources",
        action="store_true",
        default=None,
        help="the curves are the sources at one site; adds their shares, the total and the blend",
    )
    add(
        "--per-event",
        action="store_true",
        help="the same, where each curve is the chance of exceedance in one earthquake of its "
        "source; there are then no rates",
    )
    add(
        "--source-id",
        action="append",
        metavar="SOURCE=ID",
        help="gives a source its own model from MODEL, in place of --id's; may be repeated",
    )
    add(
        "--source-probabilities",
        type=float,
        nargs="+",
        metavar="P",
        help="that each source, in order, is the one to act; adds the probability of failure then",
    )
    add(
        "--intensity",
        type=float,
        metavar="X",
        help="adds the sources' weights and the probability of failure at X, in the model's unit",
    )


def own_models(models: FragilityModels, options: argparse.Namespace) -> dict[str, DamageStates]:
    """Return those that --source-id names, by source."""
    found: dict[str, DamageStates] = {}
    for text in options.source_id or ():
        source, sign, id = (part.strip() for part in text.partition("="))
        if not (source and sign and id):
            raise InputError(
                f"--source-id takes a source's name, = and a model's id, but got {text!r}."
            )
        if found.setdefault(source, models[id]) is not models[id]:
            raise InputError(f"--source-id gives {source} twice. Leave out one of the two.")
    return found


def model_of_each(
    names: Sequence[str], own: Mapping[str, DamageStates], models: FragilityModels, id: str | None
) -> list[DamageStates]:
    if unknown := [name for name in own if name not in names]:
        raise InputError(
            f"--source-id names {unknown[0]!r}, but the sources are {listing(names, 8)}."
        )
    if (others := [name for name in names if name not in own]) and id is None and len(models) > 1:
        raise InputError(
            f"No model is named for {listing(others, 8)}. Give each a --source-id, or all the "
            "rest one --id."
        )
    return [own[name] if name in own else models.select(id) for name in names]


def paired_states(models: Sequence[DamageStates]) -> list[Caveat]:
    """The sources' states are added by position, so they must be the same damage."""
    first, notices = models[0], []
    for other in (model for model in models if model.names != first.names):
        both = (
            f"The model {first.id} has the states {listing(first.names, 8)}, and {other.id} has "
            f"{listing(other.names, 8)}."
        )
        pairs = zip(first.names, other.names, strict=False)
        if len(first) != len(other) or any(a != b and a in other.names for a, b in pairs):
            raise InputError(f"{both} Give the sources models with the same states.")
        notices.append(Caveat("matched-states", f"{both} They are paired in that order."))
    return notices
