"""Clusters and routes through a set of sounds (Le Bel 2017). Section numbers are the paper's.

`describe.describe` turns a sound into descriptors, and `pipeline.cluster_sounds` does the rest.
"""
