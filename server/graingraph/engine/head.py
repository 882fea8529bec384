"""A read head that jumps within a recording and leaves no seam.

A jump is a crossfade between two places. It lands on the sample where the waveforms match best, and its
gains allow for how alike they are, so that neither tones nor noise dip in the middle.
"""

import numpy as np

from graingraph.analysis.frames import Frames
from graingraph.arrays import Floats, Floats2D
from graingraph.compiled import entry, realtime, vectorised
from graingraph.engine.fft import Fft, forward, inverse, new_fft
from graingraph.engine.line import copy, fill
from graingraph.engine.memory import LANES, ZERO, load, store, unweave
from graingraph.engine.ramp import ease
from graingraph.engine.structs import Struct, resident

SHORTEST_FADE = 128
_COARSE_LENGTH = 256
_REFINED_PEAKS = 2
_USUAL_WINDOW, _USUAL_RATE = 2048, 44100
_TONAL = 0.7


class Head(Struct):
    samples: Floats2D  # (samples, channels)
    mix: Floats
    seam: int  # the usual length of a crossfade
    reach: int  # how far a landing may move to match; at most half of `seam`
    position: int  # the next sample to play
    leaving: int  # the same, in the place that is fading out
    fade_length: int
    fade_left: int
    likeness: float
    halvings: int  # of the sample rate, for a first search
    fft: Fft
    here: Floats
    there: Floats
    coarse_here: Floats
    coarse_there: Floats
    spectra: Floats2D
    _scratch = ("here", "there", "coarse_here", "coarse_there", "spectra")


def seam_length(frames: Frames) -> int:
    """Half a window, so that a seam and its search stay within the frames that it joins.

    At a high sample rate it is longer, or the search would not span a low note's period.
    """
    span = max(frames.window, min(frames.window, _USUAL_WINDOW) * (frames.samplerate // _USUAL_RATE))
    return max(2, min(span, frames.sample_count) // 2)


def new_head(samples: Floats2D, frames: Frames) -> Head:
    seam = seam_length(frames)
    halvings = max(0, (seam // _COARSE_LENGTH).bit_length() - 1)
    size = max(32, 1 << ((2 * seam >> halvings) - 1).bit_length())
    room = max(seam, size + 1)
    return Head(
        samples=samples,
        mix=frames.mix,
        seam=seam,
        reach=seam // 2,
        halvings=halvings,
        fft=new_fft(size),
        here=resident(seam),
        there=resident(2 * seam),
        coarse_here=resident(room),
        coarse_there=resident(room),
        spectra=resident((4, size // 2 + LANES)),
    )


@realtime
def read(samples: Floats2D, channel: int, start: int, out: Floats) -> None:
    """Copy part of a channel. Beyond its ends the recording is mirrored, which leaves no edge to click."""
    length, channels = samples.shape
    if start < 0 or start + len(out) > length:
        for index in range(len(out)):
            folded = (start + index) % (2 * length)
            out[index] = samples[min(folded, 2 * length - 1 - folded), channel]
        return
    part = samples[start:]
    if channels == 1:  # Spelled out, so that the compiler knows the stride.
        for index in range(len(out)):
            out[index] = part[index, 0]
    else:
        column = np.uint64(channel)
        for index in range(len(out)):
            out[index] = part[index, column]


@realtime
def _read_mix(head: Head, start: int, out: Floats) -> None:
    samples, mix = head.samples, head.mix
    if len(mix) == 1 or start < 0 or start + len(out) > len(samples):
        read(samples, ZERO, start, out)
        return
    part = samples[start:]
    for index in range(len(out)):
        out[index] = 0
    for channel in range(len(mix)):
        weight = mix[channel]
        for index in range(len(out)):
            out[index] += weight * part[index, channel]


@vectorised
def dot(a: Floats, b: Floats) -> np.float32:
    """Over the length of `a`."""
    total = np.float32(0)
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


@vectorised
def _match(a: Floats, b: Floats) -> float:
    """The correlation of `a` with the start of `b`, times the norm of `a`."""
    product = energy = np.float32(0)
    for index in range(len(a)):
        product += a[index] * b[index]
        energy += b[index] * b[index]
    return float(product / np.sqrt(energy + np.float32(1e-20)))


@realtime
def _thin(signal: Floats, halvings: int, out: Floats) -> None:
    """Sums of 2 ** `halvings` samples, and then zeros."""
    length = len(signal)
    if halvings == 0:
        copy(signal, out)
    for _ in range(halvings):
        length //= 2
        for group in range(length // LANES):
            even, odd = unweave(load(signal, 2 * LANES * group), load(signal, 2 * LANES * group + LANES))
            store(out, LANES * group, even + odd)
        for index in range(length - length % LANES, length):
            out[index] = signal[2 * index] + signal[2 * index + 1]
        signal = out
    fill(out[length:], 0.0)


@vectorised
def _match_all(head: Head, length: int, scores: Floats) -> None:
    """`_match` of the thinned signals, the first of which has `length` samples, at each lag."""
    spectra, signal, products, count = head.spectra, head.coarse_there, head.coarse_here, len(scores)
    a_re, a_im, b_re, b_im = spectra[0], spectra[1], spectra[2], spectra[3]
    forward(head.fft, head.coarse_here, a_re, a_im)
    forward(head.fft, signal, b_re, b_im)
    for group in range(len(a_re) // LANES):
        k = group * LANES
        re, im, other_re, other_im = load(a_re, k), load(a_im, k), load(b_re, k), load(b_im, k)
        store(a_re, k, re * other_re + im * other_im)
        store(a_im, k, re * other_im - im * other_re)
    inverse(head.fft, a_re, a_im, products)
    # The floor keeps rounding errors from passing for a match where the sound is faint.
    floor = np.float32(1e-5) * dot(signal[: length + count - 1], signal) + np.float32(1e-20)
    energy, entering = dot(signal[:length], signal) + floor, signal[length:]
    for lag in range(count):
        scores[lag] = products[lag] / np.sqrt(max(energy, floor))
        energy += entering[lag] * entering[lag] - signal[lag] * signal[lag]


@realtime
def _highest(values: Floats) -> int:
    peak, height = 0, values[0]
    for index in range(len(values)):
        if values[index] > height:
            peak, height = index, values[index]
    return peak


@realtime
def best_shift(head: Head, leave: int, land: int, reach: int) -> int:
    """How far, up to ±`reach`, to move `land` so that the waveform around it matches that around `leave`.

    Every shift is tried on thinned signals, and the best few then at the full rate.
    """
    here, there = head.here, head.there[: head.seam + 2 * reach]
    _read_mix(head, leave - head.seam // 2, here)
    _read_mix(head, land - head.seam // 2 - reach, there)
    factor = 1 << head.halvings
    _thin(here, head.halvings, head.coarse_here)
    _thin(there, head.halvings, head.coarse_there)
    scores = head.coarse_here[: len(there) // factor - len(here) // factor + 1]
    _match_all(head, len(here) // factor, scores)

    best, best_score = reach, _match(here, there[reach:])
    for _ in range(_REFINED_PEAKS):
        peak = _highest(scores)
        for lag in range(max(0, (peak - 1) * factor + 1), min(2 * reach + 1, (peak + 1) * factor)):
            score = _match(here, there[lag:])
            if score > best_score:
                best, best_score = lag, score
        for lag in range(max(0, peak - 1), min(peak + 2, len(scores))):
            scores[lag] = -np.inf
    return best - reach


@entry
def align(head: Head, leave: int, land: int, reach: int) -> int:
    """`best_shift` for Python, on a head that the audio thread does not use."""
    return best_shift(head, leave, land, min(reach, head.reach))


@realtime
def _likeness(head: Head, leaving: int, landing: int, length: int) -> float:
    """The correlation, over all channels, of the two stretches that a crossfade would join."""
    here, there = head.here[:length], head.there[:length]
    product = here_energy = there_energy = 0.0
    for channel in range(len(head.mix)):
        read(head.samples, channel, leaving, here)
        read(head.samples, channel, landing, there)
        product += float(dot(here, there))
        here_energy += float(dot(here, here))
        there_energy += float(dot(there, there))
    return float(product / np.sqrt(here_energy * there_energy + 1e-30))


@realtime
def splice(head: Head, landing: int, length: int) -> None:
    """Begin a crossfade of `length` samples, to play on from `landing`."""
    head.likeness = min(max(_likeness(head, head.position, landing, min(length, head.seam)), 0.0), 1.0)
    head.leaving, head.position = head.position, landing
    head.fade_length = head.fade_left = length


@realtime
def leap(head: Head, landing: int, room: int) -> None:
    """Go to a place that need not sound like this one, and end the crossfade within `room` samples of it.

    A tone that goes on there is joined in phase, a little later. Anything else starts just there,
    under a short fade that keeps an attack.
    """
    length = max(1, min(head.seam, room // 2))
    middle, reach = head.seam // 2, length // 2
    in_phase = landing + reach + best_shift(head, head.position + middle, landing + reach + middle, reach)
    if _likeness(head, head.position, in_phase, length) > _TONAL:
        splice(head, in_phase, length)
    else:
        splice(head, landing, min(length, 2 * SHORTEST_FADE))


@realtime
def cut(head: Head, landing: int) -> None:
    """Go somewhere at once, and drop any crossfade, while nothing is heard."""
    head.position, head.fade_left = landing, 0


@realtime
def play_head(head: Head, out: Floats2D, offset: int, count: int) -> int:
    """Write up to `count` samples to `out` (channels, samples), and return how many.

    It stops at the end of a crossfade, since a jump that is asked for meanwhile has to wait for that.
    """
    if head.fade_left:
        count = min(count, head.fade_left, len(head.there))
    for channel in range(len(out)):
        row = out[channel, offset : offset + count]
        read(head.samples, channel, head.position, row)
        if head.fade_left:
            old = head.there[:count]
            read(head.samples, channel, head.leaving, old)
            _crossfade(old, row, head.fade_length - head.fade_left, head.fade_length, head.likeness)
    head.position += count
    head.leaving += count
    head.fade_left = max(0, head.fade_left - count)
    return count


@realtime
def _crossfade(old: Floats, new: Floats, done: int, length: int, likeness: float) -> None:
    one, scale, unlike = np.float32(1), np.float32(1 / length), np.float32(2 * (1 - likeness))
    for index in range(len(new)):
        rising = ease((np.float32(np.int32(done + index)) + np.float32(0.5)) * scale)
        # The sum's power is a² + b² + 2ab × likeness, and a + b = 1.
        power = one - unlike * rising * (one - rising)
        new[index] = (old[index] + rising * (new[index] - old[index])) / np.sqrt(power)
