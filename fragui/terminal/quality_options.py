"""The flags that build a βu, in place of --beta-u."""

import argparse

from fragui.core.checks import InputError
from fragui.core.notices import Caveat
from fragui.core.quality import Quality
from fragui.core.rotation_effect import PORTER_BASELINE


def add_quality_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("building βu, in place of --beta-u")
    group.add_argument(
        "--ratings",
        nargs=3,
        metavar=("DESIGN", "TESTS", "MODEL"),
        help="FEMA P-695's ratings, each A to D or none: of the design requirements, the test "
        "data and the modelling",
    )
    group.add_argument(
        "--sampling-error", type=float, metavar="S", help="a fit's standard error of ln θ"
    )


def build_beta_u(options: argparse.Namespace) -> None:
    """Set `beta_u` from the flags, if they are given, with a notice of how."""
    if options.ratings is None and options.sampling_error is None:
        return
    if "beta_u" in options.given:
        raise InputError("--ratings and --sampling-error build βu, so leave out --beta-u.")
    design, test_data, modelling = (
        None if rating.lower() == "none" else rating for rating in options.ratings or ["none"] * 3
    )
    quality = Quality(design, test_data, modelling, options.sampling_error or 0.0)
    options.beta_u = quality.beta_u
    options.notices += [Caveat("assumed-value", str(quality))] * bool(quality.parts)


def pivot_from(options: argparse.Namespace) -> float:
    """Return the pivot of a command that rotates only if it is given a βu."""
    if options.p is not None and options.beta_u is None:
        raise InputError("--p is the pivot of a rotation, so it needs --beta-u as well.")
    return float(PORTER_BASELINE["p"] if options.p is None else options.p)
