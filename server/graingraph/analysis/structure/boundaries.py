"""Where sections begin: at each change of label, and where a section is played again at once."""

from itertools import pairwise

import numpy as np

from graingraph.analysis.structure.recurrence import MAJORITY_WINDOW, Pairs
from graingraph.arrays import Flags, Ints

_LENGTH_TOLERANCE = 0.1
_LEAST_REPEATED = 0.6


def label_changes(labels: Ints) -> Flags:
    """For each beat, whether a new label begins there (Algorithm 1)."""
    changes: Flags = np.diff(labels, prepend=-1) != 0
    return changes


def section_starts(labels: Ints, repeats: Pairs) -> Flags:
    """As `label_changes`, but the first two parts of AABA are two sections.

    A run is cut if it is a whole multiple of another with its label, and repeats itself at that length.
    Repetition alone would not do: it would cut a loop at every turn.
    """
    starts = label_changes(labels)
    runs = list(pairwise([*np.flatnonzero(starts).tolist(), len(labels)]))
    for start, stop in runs:
        length = stop - start
        lags = (repeats.second - repeats.first)[(repeats.first >= start) & (repeats.second < stop)]
        votes = np.bincount(lags, minlength=length)
        others = {end - begin for begin, end in runs if labels[begin] == labels[start]}
        for other in sorted(others, reverse=True):
            turns, slack = round(length / other), round(_LENGTH_TOLERANCE * other)
            if turns < 2 or other < MAJORITY_WINDOW or abs(length / turns - other) > slack:
                continue
            lag = other - slack + int(votes[other - slack : other + slack + 1].argmax())
            if votes[lag] >= _LEAST_REPEATED * (length - lag):
                starts[start + lag : stop - lag // 2 : lag] = True
                break
    return starts
