"""The jukebox: the random walk over a song's beats that McFee and Ellis describe."""

from graingraph.voices.jukebox.voice import Jukebox

__all__ = ["Jukebox"]
