"""The explorer: streams of grains, chosen on a timbre map as in Hagevold's thesis."""

from graingraph.voices.explorer.voice import Explorer

__all__ = ["Explorer"]
