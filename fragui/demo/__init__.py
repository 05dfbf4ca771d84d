"""Example data that ship with fragui."""

from fragui.demo.cities import us_cities

__all__ = ["us_cities"]
