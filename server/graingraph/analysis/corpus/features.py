"""The descriptors of Table 1 by name, and where each lies in a sound's arrays."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

# Each family's descriptors, with their numbers of coefficients.
FAMILIES = {
    "temporal": {"autocorrelation": 12, "zero_crossings": 1},
    "energy": {"loudness": 1, "loudness_spread": 1, "specific_loudness": 24},
    "spectral": {
        "mfcc": 13,
        "centroid": 1,
        "spread": 1,
        "skewness": 1,
        "kurtosis": 1,
        "decrease": 1,
        "rolloff": 1,
        "variation": 1,
        "spectral_deviation": 1,
        "flatness": 4,
        "crest": 4,
    },
    "harmonic": {
        "fundamental": 1,
        "inharmonicity": 1,
        "noisiness": 1,
        "chroma": 12,
        "tristimulus": 3,
        "odd_even": 1,
        "harmonic_deviation": 1,
        "peaks": 4,
    },
}
WIDTHS = {name: width for family in FAMILIES.values() for name, width in family.items()}
ROWS = {
    name: slice(end - width, end)
    for (name, width), end in zip(WIDTHS.items(), accumulate(WIDTHS.values()), strict=True)
}
# These measure frequencies, which 3.3 does not weight by energy.
FREQUENCIES = ("zero_crossings", "centroid", "spread", "rolloff", "fundamental", "peaks")
SERIES_LENGTH = 64


@dataclass(frozen=True, eq=False)
class Descriptors:
    """All descriptors of one sound. Those of a corpus have a further first axis, by sound."""

    series: Array  # (coefficients, SERIES_LENGTH): median-filtered and resampled; see `ROWS`
    energy: Array  # (SERIES_LENGTH,): 1 at its highest
    statistics: Array  # (2, coefficients, 3): plain and weighted by energy; mean, deviation and change
