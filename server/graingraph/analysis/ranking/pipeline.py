"""From a recording to its best distinct loops."""

from typing import NamedTuple

import numpy as np

from graingraph.analysis.pipeline import Analysis
from graingraph.analysis.ranking.candidates import Candidates, choose_starts, distinct, find_candidates
from graingraph.analysis.ranking.seams import Judge
from graingraph.analysis.ranking.settings import MOST_LOOPS, LoopSettings
from graingraph.analysis.ranking.sketch import Sketch, sketch_of
from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.arrays import Floats2D
from graingraph.errors import BadArgument

# Two loops are distinct if they share at most this much of what they cover together.
OVERLAP = 0.7
_VARIANT_OVERLAP, _VARIANTS = 0.95, 32
_BEST_LAGS = 12
_SILENT_DB = -100.0


class RankedLoop(NamedTuple):
    """In samples. `end` is the first that is not in the loop."""

    start: int
    end: int
    distance: float


def rank_loops(
    samples: Floats2D,
    analysis: Analysis,
    settings: LoopSettings | None = None,
    progress: Progress = no_progress,
) -> list[RankedLoop]:
    """At least one loop of `samples`, shaped (samples, channels), by rising distance."""
    settings, frames = settings or LoopSettings(), analysis.frames
    lengths = settings.lengths(frames.sample_count, frames.samplerate)
    if frames.level.max() < _SILENT_DB:
        raise BadArgument("the recording is silent, so it has no loops; use one with sound in it")
    progress(0.0)
    sketch = sketch_of(analysis)
    starts = choose_starts(analysis, sketch, settings, lengths)
    candidates = find_candidates(sketch, starts, lengths, stage(progress, 0.1, 0.6))
    judge, shortlist = Judge(samples, frames, sketch, lengths), _shortlist(candidates, sketch)
    loops = []
    for done, index in enumerate(shortlist):
        progress(0.6 + 0.4 * done / len(shortlist))
        start = int(candidates.starts[index])
        length = judge.length(start, int(candidates.lags[index]))
        loops.append(RankedLoop(start, start + length, round(judge.distance(start, length), 5)))
    loops.sort(key=lambda loop: (loop.distance, loop.end - loop.start, loop.start))
    spans = np.array([loop[:2] for loop in loops])
    return [loops[index] for index in distinct(spans[:, 0], spans[:, 1], OVERLAP, settings.count)]


def _shortlist(candidates: Candidates, sketch: Sketch) -> list[int]:
    """Those worth a close look. They do not depend on the count, so a longer list begins with a shorter."""
    starts, ends = candidates.starts, candidates.starts + candidates.lags * sketch.step
    lags, likeliest = np.unique(candidates.lags, return_index=True)
    by_form = np.argsort(sketch.form[lags])
    unlike = distinct(lags[by_form] - 1, lags[by_form] + 1, 0, _BEST_LAGS)
    return sorted(
        {
            *distinct(starts, ends, OVERLAP, MOST_LOOPS),
            *distinct(starts, ends, _VARIANT_OVERLAP, _VARIANTS),
            *likeliest[by_form[unlike]].tolist(),
        }
    )
