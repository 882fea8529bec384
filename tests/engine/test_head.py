import numpy as np
import pytest

from graingraph.engine.head import align, new_head
from tests.support.signals import noise, recording_of


@pytest.mark.parametrize("window", [128, 700, 2048, 3000, 16384])
@pytest.mark.parametrize("channels", [1, 2])
def test_a_jump_lands_on_the_sample_where_the_sound_repeats(window, channels):
    period = 2 * window + 37
    piece = np.stack([noise(1, seed)[:period] for seed in range(channels)], axis=1)
    recording = recording_of(np.tile(piece, (3, 1)), window=window, hop=window // 2)
    head = new_head(recording.sound.samples, recording.analysis.frames)
    for error in (0, 1, -5, head.reach // 2, -head.reach, head.reach):
        assert align(head, window, window + period + error, head.reach) == -error


def test_a_jump_in_silence_stays_where_it_is():
    recording = recording_of(np.zeros(20000))
    head = new_head(recording.sound.samples, recording.analysis.frames)
    assert align(head, 3000, 9000, head.reach) == 0
