"""A small corpus: low tones and high tones, which cluster apart and which a spectrum tells apart."""

import soundfile

from tests.support.signals import RATE, tone

LOW, HIGH = (220, 226, 232), (1900, 1950, 2000)


def tones_folder(tmp_path_factory):
    """One folder for all tests, so that the daemon analyses it once. Each file is named by its pitch."""
    folder = tmp_path_factory.getbasetemp() / "low and high"
    if not folder.exists():
        folder.mkdir()
        for hertz in (*LOW, *HIGH):
            soundfile.write(folder / f"{hertz}.wav", tone(hertz, 0.6), RATE)
    return folder


def cluster_of(client, corpus, hertz):
    sound = [path.endswith(f"{hertz}.wav") for path in client.pages(f"/corpus/{corpus}/sounds")].index(True)
    return client.pages(f"/corpus/{corpus}/points")[3 * sound + 2]


def is_among(hertz, tones):
    return min(tones) - 25 < hertz < max(tones) + 25
