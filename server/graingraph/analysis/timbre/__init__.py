"""A map of grains by timbre, after Hagevold (2008).

`pipeline.build_map` runs every step. Its result lives in `result`, which needs only NumPy.
"""
