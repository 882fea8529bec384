"""A song's sections and repetitions, after McFee and Ellis (2014).

`pipeline.find_structure` runs every step. Its result lives in `result`, which needs only NumPy.
"""
