"""Monte Carlo error rates: channels, single batches, campaigns and their result files."""

from .campaign import run
from .channels import Channel
from .results import Curve, Point, Results
from .trial import Trial

__all__ = ["Channel", "Curve", "Point", "Results", "Trial", "run"]
