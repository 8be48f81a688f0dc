"""Designing modes: choosing the frame and the degrees, and building the code."""

from .construct import construct
from .ensemble import Ensemble
from .ensemble_search import search_ensemble
from .floor import with_lower_floor
from .goal import Goal
from .matched import matched_ensemble, waterfall_ebn0_db
from .paper import three_degree
from .predistortion import predistorted
from .recipe import Frame, Recipe, Share
from .search import multi_edge, refine

__all__ = [
    "Ensemble",
    "Frame",
    "Goal",
    "Recipe",
    "Share",
    "construct",
    "matched_ensemble",
    "multi_edge",
    "predistorted",
    "refine",
    "search_ensemble",
    "three_degree",
    "waterfall_ebn0_db",
    "with_lower_floor",
]
