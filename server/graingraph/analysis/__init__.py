"""Which moments of a recording sound alike, after Roma, Tremblay and Green (2021), section 3.

Pure functions: arrays in, frozen dataclasses out. `pipeline.analyze` runs them all.
"""
