"""Designing modes: choosing the frame and the degrees, and building the code."""

from .construct import construct
from .floor import with_lower_floor
from .goal import Goal
from .paper import three_degree
from .predistortion import predistorted
from .recipe import Frame, Recipe, Share
from .search import multi_edge, refine

__all__ = [
    "Frame",
    "Goal",
    "Recipe",
    "Share",
    "construct",
    "multi_edge",
    "predistorted",
    "refine",
    "three_degree",
    "with_lower_floor",
]
