"""Small made-up files in the layouts of ShakeMap and OpenQuake."""

import json

import numpy as np


def grid_xml(fields, east=(13.3, 13.4, 13.5), north=(42.4, 42.3), head="", event="one"):
    """`fields` maps "NAME" or "NAME unit" to a number, or to a function of the position."""
    x, y = (values.ravel() for values in np.meshgrid(east, north))
    columns = {"LON dd": x, "LAT dd": y}
    columns |= {name: f(x, y) if callable(f) else f + 0 * x for name, f in fields.items()}
    about = "".join(
        '<grid_field index="{}" name="{}" units="{}"/>\n'.format(index, *f"{name} ".split(" ")[:2])
        for index, name in enumerate(columns, 1)
    )
    rows = "\n".join(
        " ".join(f"{v:.9g}" for v in row) for row in zip(*columns.values(), strict=True)
    )
    return (
        f'<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" event_id="{event}">\n'
        f'<grid_specification nlon="{len(east)}" nlat="{len(north)}"/>{head}\n'
        f"{about}<grid_data>\n{rows}\n</grid_data></shakemap_grid>"
    ).encode()


def channel(name, pga, **more):
    amplitude = {"name": "pga", "value": pga, "units": "%g", "flag": "0", "ln_sigma": 0}
    return {"name": name, "amplitudes": [amplitude | more]}


def station(name, *channels, at=(13.42, 42.31), **more):
    about = {"station_type": "seismic", "vs30": 450, "channels": list(channels), **more}
    point = {"type": "Point", "coordinates": list(at)}
    return {"type": "Feature", "id": name, "geometry": point, "properties": about}


def felt_report(name, pga, sd, **more):
    converted = channel("", pga, ln_sigma=sd)["amplitudes"]
    return station(name, station_type="macroseismic", pgm_from_mmi=converted, **more)


def station_list(*stations):
    return json.dumps({"type": "FeatureCollection", "features": list(stations)}).encode()


def plane_xml(west, east, north=0.0, south=-0.1):
    corners = {
        "topLeft": (west, north, 2),
        "topRight": (east, north, 2),
        "bottomLeft": (west, south, 12),
        "bottomRight": (east, south, 12),
    }
    points = (f'<{k} lon="{x}" lat="{y}" depth="{z}"/>' for k, (x, y, z) in corners.items())
    return f'<planarSurface strike="90" dip="42">{"".join(points)}</planarSurface>'


def rupture_xml(kind, geometry):
    return (
        '<nrml xmlns:gml="http://www.opengis.net/gml" xmlns="http://openquake.org/xmlns/nrml/0.5">'
        f'<{kind}><magnitude>6.5</magnitude><rake>90</rake><hypocenter lon="0.1" lat="-0.05" '
        f'depth="7"/>{geometry}</{kind}></nrml>'
    ).encode()
