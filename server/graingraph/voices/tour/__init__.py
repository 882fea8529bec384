"""The tour: a corpus's sounds, played along the route through its clusters as in Le Bel's paper."""

from graingraph.voices.tour.voice import Tour

__all__ = ["Tour"]
