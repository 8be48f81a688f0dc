"""Designing modes: choosing the frame and the degrees, and building the code."""

from .construct import construct
from .floor import with_lower_floor
from .paper import three_degree
from .recipe import Frame, Recipe, Share
from .search import Goal, multi_edge, refine

__all__ = [
    "Frame",
    "Goal",
    "Recipe",
    "Share",
    "construct",
    "multi_edge",
    "refine",
    "three_degree",
    "with_lower_floor",
]
