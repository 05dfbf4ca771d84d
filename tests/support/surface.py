"""What programs can rely on: public names, arguments, flags, JSON keys and pickles.

    python tests/support/surface.py

adds what is new to tests/fixtures/released/surface.json. It removes nothing.
"""

import argparse
import contextlib
import inspect
import io
import json
import tempfile
from pathlib import Path
from typing import Protocol
from unittest import mock

import fragui
from fragui.cli import main

RELEASED = Path(__file__).parents[1] / "fixtures" / "released"
COMMANDS = (
    "",
    "show",
    "rotate",
    "rotate-model",
    "convert",
    "vulnerability",
    "risk",
    "fit",
    "htot",
    "survey",
)
_NUMBERS = {int: "int", float: "float"}
FILES = {
    "hazard.csv": "PGA (g),Annual rate\n0.001,1\n100,1e-10\n",
    "sources.csv": "PGA (g),Near annual rate,Far annual rate\n0.001,1,2\n100,1e-10,1e-12\n",
    "events.csv": "PGA (g),Near,Far\n0.001,1,1\n100,1e-10,1e-12\n",
    "cells.csv": "Event,x,y,P,Area (km2),PGA (g)\nA,0,0,0.5,4,0.3\nB,2,0,0.25,4,0.2\n",
    "model.csv": "id,measure,unit,state,median,beta,max_intensity\nwall,PGA,g,fall,0.5,0.4,50\n",
    "family.csv": "id,Am (g),beta_r,beta_u\npump,1.2,0.3,0.4\n",
    "costs.csv": "state,loss ratio,cov\nfall,0.5,0.3\n",
    "function.csv": "PGA (g),mean loss ratio\n0.1,0\n1,0.9\n",
    "table.csv": "PGA (g),slight,heavy\n0.1,0.1,0\n0.4,0.6,0.2\n1,0.95,0.7\n3,1,1\n",
    "stripes.csv": "PGA (g),failures,trials\n0.25,2,10\n0.5,5,10\n1.0,8,10\n",
    "losses.csv": "Htot,loss\n1,0\n3,0\n8,2e4\n9,0\n30,3e4\n35,0\n90,5e4\n200,9e4\n",
}
RUNS = (
    "show hazard.csv",
    "show model.csv",
    "show table.csv",
    "show stripes.csv",
    "rotate",
    "rotate-model model.csv -o rotated.csv",
    "convert model.csv -o model.xml",
    "risk hazard.csv model.csv --loss-ratios 1 --target 0.01",
    "risk hazard.csv model.csv --loss-ratios 1 --demand 1 1 0.3",
    "risk sources.csv model.csv --sources",
    "risk sources.csv model.csv --curves-are equal-branches --beta-u 0.3 --fractiles 0.5",
    "risk sources.csv model.csv --sources --intensity 0.5 --source-probabilities 0.5 0.5",
    "risk events.csv model.csv --per-event",
    "risk hazard.csv model.csv --ccdf",
    "risk hazard.csv model.csv --demand 1 1 0.3 --demand-hazard 0.5",
    "htot cells.csv",
    "convert hazard.csv -o rates.csv",
    "show sources.csv --curves-are equal-branches",
    "show family.csv",
    "show costs.csv",
    "vulnerability model.csv --consequences costs.csv -o function.xml",
    "risk hazard.csv function.csv --rule openquake --value 10",
    "fit stripes.csv --monte-carlo 0.5 --intensity-sigma 0.1 --draws 20",
    "fit stripes.csv --hazard hazard.csv --draws 20",
    "fit losses.csv --bins --thresholds 1e4,1e6",
    "survey buildings.csv --measure SA(0.3) --fixed",
    "survey buildings.csv --measure SA(0.3) --chains 2 --max-draws 10",
)


def public_objects():
    modules = (fragui, fragui.demo, fragui.plots, fragui.survey, fragui.views)
    return {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}


def example_values():
    """A value of each public class that pickles without pandas, and of each class they return."""
    curve = fragui.Fragility(0.3, 0.3, measure="PGA", unit="g")
    table = fragui.TabulatedFragility([0.1, 0.5, 1, 3], [0.1, 0.4, 0.8, 1])
    model = fragui.DamageStates([curve, table], notices=("Made up",))
    site = fragui.read_hazard(FILES["hazard.csv"])
    data = fragui.read_observations(FILES["stripes.csv"])[0]
    fit, demand = fragui.fit_fragility(data), fragui.PowerLawDemand(1, 1, 0.3)
    effect = fragui.RotationEffect(curve, site, beta_u=0.2)
    library = fragui.read_vulnerability(FILES["function.csv"])
    spread = fragui.LognormalIntensity(data.intensity, 0.1)
    values = [
        *(curve, table, model, site, data, fit, demand, effect, spread),
        *(fit.intervals(), fit.sample(10), fit.goodness_of_fit()[0]),
        *([fit.rate_intervals(site, draws=10)] if hasattr(fit, "rate_intervals") else []),
        *(table.fit_lognormal(), model.crossings()[0], fragui.failure_rate_details(curve, site)),
        *(effect.tornadoes()["ar"], effect.tornadoes()["ar"].bars[0]),
        fragui.DamageRisk(model, site),
        fragui.FailureIntegral(curve, site),
        *(
            library,
            library.select(),
            fragui.Consequences([1]),
            fragui.loss_curves(curve, site, [1]),
        ),
        fragui.openquake_losses(library.select(), site, hazard_years=1),
        *(fragui.RateDistribution(curve, site), fragui.risk_targeted_motion(site)),
        fragui.SourceRisk(curve, fragui.read_hazard(FILES["sources.csv"])),
        fragui.ResponseRisk(curve, site, demand=demand),
        fragui.TabulatedDemand([0.1, 1], [0.1, 1], 0.3),
        fragui.BetaIntensity([2], [3], [10]),
        fragui.IntensityMonteCarlo(fit, spread, draws=10),
        fragui.read_fragility(FILES["model.csv"]),
        fragui.survey.Rupture([[(13, 42)]], magnitude=6, rake=0),
        fragui.survey.Bindi2011(),
        fragui.survey.EspositoIervolino(),
        fragui.survey.JayaramBaker(),
        fragui.survey.Priors(),
    ]
    return {type(value).__name__: value for value in values}


def members(owner):
    """The members that fragui itself gives a class or a value, but for those marked internal."""
    kind = owner if isinstance(owner, type) else type(owner)
    own = [base for base in kind.__mro__ if base.__module__.startswith("fragui")]
    found = dict.fromkeys(() if owner is kind else vars(owner))
    for base in reversed(own):
        found |= dict.fromkeys(getattr(base, "__dataclass_fields__", ())) | vars(base)
    # Param gives each widget these two.
    added = ("name", "param") if hasattr(kind, "param") else ()
    return {
        name: member
        for name, member in found.items()
        if (not name.startswith("_") or name in ("__getitem__", "__iter__", "__len__"))
        and name not in added
        and not (member.__doc__ or "").startswith("Internal")
    }


def public_members():
    objects = public_objects()
    classes = {kind.__name__: kind for kind in objects.values() if isinstance(kind, type)}
    return objects | {
        f"{owner}.{name}": getattr(member, "__func__", member)
        for owner, value in (classes | example_values()).items()
        for name, member in members(value).items()
    }


def arguments(member):
    """Each argument as `name=default`, behind * if it goes only by keyword. None if no call."""
    if isinstance(member, type) and not issubclass(member, BaseException):
        member = member.__init__
    if not inspect.isfunction(member):
        return None
    marks = {"KEYWORD_ONLY": "*", "VAR_KEYWORD": "**", "VAR_POSITIONAL": "..."}
    return [
        marks.get(p.kind.name, "") + name + f"={p.default!r}" * (p.default is not p.empty)
        for name, p in inspect.signature(member).parameters.items()
        if not name.startswith("_") and name not in ("self", "cls")
    ]


def flags():
    found = {}
    for command in COMMANDS:
        stop = mock.patch.object(
            argparse.ArgumentParser, "parse_args", autospec=True, side_effect=KeyboardInterrupt
        )
        with stop as parse:
            main(command.split())
        actions = parse.call_args.args[0]._actions
        positional = [action for action in actions if not action.option_strings]
        for action in actions:
            for flag in action.option_strings or [f"#{positional.index(action) + 1}"]:
                found[f"{command} {flag}".strip()] = [
                    f"takes {action.nargs} {_NUMBERS.get(action.type, 'text')}",
                    f"default {action.default!r}",
                    "required" if action.required else "optional",
                    *(action.choices or ()),
                ]
    return found


def _paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in _paths(item, f"{path}[]")}
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in _paths(item, f"{path}.{key}")}
    return {path[1:]}


def json_keys(run):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        if run.startswith("survey"):
            fragui.demo.simulated_survey(buildings=200).buildings.to_csv("buildings.csv")
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert main([*run.split(), "--json"]) == 0, run
    result = json.loads(out.getvalue())
    return sorted({*result, *_paths(result)} - {"notices[]", "notice_codes[]"})


def released():
    return json.loads((RELEASED / "surface.json").read_text("utf-8"))


def _record():
    names = {name: arguments(member) for name, member in public_members().items()}
    classes = [kind for kind in public_objects().values() if isinstance(kind, type)]
    present = {
        "names": names,
        "flags": flags(),
        "json": {run: json_keys(run) for run in RUNS},
        "pickled as": {
            kind.__name__: [kind.__module__]
            for kind in classes
            if not hasattr(kind, "param") and Protocol not in kind.__bases__
        },
    }
    parts = []
    for part, entries in present.items():
        earlier = released().get(part, {})
        for name, now in entries.items():
            earlier[name] = now and list(dict.fromkeys([*(earlier.get(name) or ()), *now]))
        lines = ",\n".join(
            f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(earlier.items())
        )
        parts.append(f'"{part}": {{\n{lines}\n}}')
    (RELEASED / "surface.json").write_text("{" + ",\n".join(parts) + "}\n", "utf-8")


if __name__ == "__main__":
    _record()
