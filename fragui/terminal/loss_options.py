"""The flags that say what each damage state costs."""

import argparse

from fragui.core.checks import InputError
from fragui.core.loss.consequences import Consequences
from fragui.demo.hazus import hazus_consequences
from fragui.formats.loss.consequences import read_consequences
from fragui.formats.loss.library import Costing
from fragui.formats.source import Source


def add_consequence_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what each damage state costs")
    add = group.add_mutually_exclusive_group().add_argument
    add(
        "--loss-ratios",
        type=float,
        nargs="+",
        metavar="L",
        help="each state's repair cost over the asset's value, from the lightest state",
    )
    add("--consequences", metavar="FILE", help="the same from OpenQuake's, pelicun's or your table")
    add("--occupancy", metavar="CODE", help="the same from Hazus, for an occupancy such as RES1")
    group.add_argument(
        "--consequence-id", metavar="ID", help="the row of that file (default: the model's own id)"
    )
    group.add_argument(
        "--loss-cov",
        type=float,
        nargs="+",
        metavar="C",
        help="the coefficient of variation of each state's loss, or one for all (default: 0)",
    )


def costing_from(options: argparse.Namespace) -> Costing | None:
    covs = tuple(options.loss_cov or ())
    if options.consequence_id and not options.consequences:
        raise InputError("--consequence-id chooses a row of --consequences FILE. Give that too.")
    if options.consequences:
        library = read_consequences(Source.from_path(options.consequences))
        if options.consequence_id or len(library) == 1:
            return Costing(library.select(options.consequence_id), covs=covs)
        return Costing(None, library, covs)
    if options.occupancy:
        return Costing(hazus_consequences(options.occupancy), covs=covs)
    if options.loss_ratios:
        return Costing(Consequences(options.loss_ratios), covs=covs)
    if covs:
        raise InputError("--loss-cov is the spread of --loss-ratios. Give those too.")
    return None
