"""The Rotate page's speed: slider to painted frame, and the eight tornadoes.

python benchmarks/rotate_page.py [--every-tab]
"""

import sys
import timeit

from paint import compare

import fragui

views = {"Overview, dragging θ": ("", None, "median"), "Overview, dragging p": ("", None, "p")}
if "--every-tab" in sys.argv:
    views |= {tab: ("", tab, "median") for tab in ("Sites", "Tornadoes", "Best pivot")}
floor = compare(views)

effect = fragui.RotationEffect(fragui.Fragility(0.5, 0.4), fragui.demo.us_cities(), beta_u=0.2)
milliseconds = 1000 * sorted(timeit.repeat(effect.tornadoes, number=1, repeat=51))[25]
print(f"{'Eight tornadoes':<28}{milliseconds:6.1f} ms  {milliseconds / floor:5.2f} × the floor")
