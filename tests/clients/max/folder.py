"""A corpus that sounds at one pitch whichever file plays."""

import soundfile

from tests.support.signals import RATE, tone


def four_tones(path):
    """Fill a folder with two dull sounds and two bright ones at 220 Hz, and a broken file."""
    for number, partials in enumerate((1, 2, 9, 12)):
        soundfile.write(path / f"tone{number}.wav", tone(220, 1.5, partials), RATE, "FLOAT")
    (path / "broken.wav").write_bytes(b"RIFF")
    return path
