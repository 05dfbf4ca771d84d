"""The arguments of `fragui fit`."""

import argparse

from fragui.fitting.analyses.cloud import CLOUD_METHODS
from fragui.fitting.fitter import METHODS
from fragui.fitting.solution import INTERVALS
from fragui.formats.fragility.writer import FORMATS
from fragui.terminal.hazard_options import add_hazard_options
from fragui.terminal.output import add_json_flag
from fragui.terminal.table_options import add_observation_options, add_table_options, names


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="observations or responses, as CSV, text or a workbook"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="write the curves to this file")
    parser.add_argument("--format", choices=FORMATS, help="the format of OUT")
    parser.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    add_json_flag(parser)

    add = parser.add_argument_group("data (recognised from the headers unless given)").add_argument
    add_observation_options(add)
    add("--inclusive", action="store_true", help="a loss equal to a threshold reaches it (≥)")
    add("--intensity", metavar="COL", help="the column of intensities or capacities")
    add("--outcome", metavar="COL", action="append", help="failures, state or loss; may repeat")
    add(
        "--response", metavar="COL", action="append", help="a run's response; several give the peak"
    )
    add("--group", metavar="COL", help="fit each class in this column alone; '' for none")

    add("--measure", help="the intensity measure, such as PGA or SA(1.0)")
    add("--unit", help="the intensity's unit, such as g")

    add = parser.add_argument_group("fit").add_argument
    add("--separate-betas", action="store_true", help="a β for each state; curves may cross")
    add("--bins", action="store_true", help="use the liquefaction study's bins, and compare")
    estimators = (*METHODS, *CLOUD_METHODS)
    add("--method", choices=estimators, metavar="NAME", help=", ".join(estimators))
    add("--prior", metavar="MODEL", help="update this curve: a fragility file, or MEDIAN,BETA")
    add("--id", help="the model to take from the prior's file")
    add(
        "--prior-states",
        type=names,
        metavar="A,B,…",
        help="the prior's state for each observed one",
    )
    add(
        "--prior-uncertainty",
        type=float,
        nargs=2,
        default=(0.3, 0.2),
        metavar=("MEDIAN", "BETA"),
        help="the prior's standard deviations of ln θ and ln β (0.3 0.2)",
    )

    add = parser.add_argument_group("responses: a cloud, an IDA or stripes").add_argument
    add("--collapse-from", type=float, metavar="D", help="a response of D or more is a collapse")
    add("--ignore-below", type=float, metavar="D", help="a cloud's regression leaves these out")
    add("--threshold-beta", type=float, metavar="B", help="add the dispersion of each threshold")
    add("--model-beta", type=float, metavar="B", help="add a modelling dispersion to β")
    add("--demand-output", metavar="FILE", help="write the demand model, for risk --demand-table")

    add = parser.add_argument_group("uncertainty").add_argument
    methods = list(dict.fromkeys(name for names in INTERVALS.values() for name in names))
    add("--level", type=float, default=0.9, help="the intervals' confidence level (0.9)")
    add("--interval", choices=methods, metavar="NAME", help=", ".join(methods))
    add("--hazard", metavar="HAZARD", help="hazard curves: adds each failure rate and its interval")
    add("--beta-u", type=float, metavar="B", help="how well each pivot's rotation fits the data")
    add("--monte-carlo", type=float, metavar="X", help="draw the intensities; report at X")
    add("--intensity-sigma", type=float, metavar="S", help="draw them with this log deviation")
    add(
        "--intensity-is-median",
        action="store_true",
        help="each intensity is the median of its beta distribution, and not the mean",
    )
    add("--draws", type=int, default=1000, metavar="N", help="the number of refits (1000)")
    add("--seed", type=int, default=0, metavar="N", help="the seed of all draws (0)")

    add_hazard_options(parser, scale=False)
    add_table_options(parser, "FILE", "hazard")
