"""Scenes: a whole set of sources and voices, as it is stored and as it is played without the daemon."""
