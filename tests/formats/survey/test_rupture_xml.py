import numpy as np
import pytest
from usgs_files import plane_xml, rupture_xml

from fragui import InputError, read_rupture

DEGREE = 6371 * np.pi / 180


def simple_fault(dip):
    return (
        "<simpleFaultGeometry><gml:LineString><gml:posList>0 0 0.3 0</gml:posList></gml:LineString>"
        f"<dip>{dip}</dip><upperSeismoDepth>2</upperSeismoDepth>"
        "<lowerSeismoDepth>12</lowerSeismoDepth></simpleFaultGeometry>"
    )


def test_the_nearest_of_several_segments_counts():
    rupture = read_rupture(rupture_xml("multiPlanesRupture", plane_xml(0, 0.2) + plane_xml(0.6, 1)))
    found = rupture.distance([0.1, 0.3, 0.55, 0.8], [-0.05, -0.05, -0.05, 0.2])
    assert found == pytest.approx(np.array([0, 0.1, 0.05, 0.2]) * DEGREE, rel=1e-4)
    assert (rupture.magnitude, rupture.rake, rupture.hypocentre) == (6.5, 90, (0.1, -0.05, 7))


def test_a_simple_fault_dips_to_the_right_of_its_trace():
    rupture = read_rupture(rupture_xml("simpleFaultRupture", simple_fault(45)))
    found = rupture.distance(0.1, np.array([5, -7, -20]) / DEGREE)
    assert found == pytest.approx([7, 0, 8], abs=0.01)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (rupture_xml("singlePlaneRupture", ""), "has no surface"),
        (rupture_xml("simpleFaultRupture", simple_fault(0)), "dip must be over 0"),
        (rupture_xml("singlePlaneRupture", plane_xml("x", 1)), "lon of <topLeft>"),
        (b"<nrml><sourceModel/></nrml>", "0 ruptures"),
    ],
)
def test_a_bad_rupture_is_refused(file, message):
    with pytest.raises(InputError, match=message):
        read_rupture(file)


def test_turkiye_is_the_same_in_both_formats(shared):
    folder = shared / "references" / "shakemap"
    xml, geojson = (read_rupture(folder / f"turkiye_rupture.{end}") for end in ("xml", "json"))
    sites = [36.16, 38.3, 35.3], [36.2, 37.76, 37.0]
    assert xml.distance(*sites) == pytest.approx(geojson.distance(*sites), abs=0.3)
    # Only the GeoJSON has the branch on which the earthquake began.
    assert geojson.distance(37.03, 37.17) < 0.01 < xml.distance(37.03, 37.17)
