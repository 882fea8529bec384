"""A folder of sounds, analysed and clustered.

The daemon's own process names these functions, so what is slow to import is imported inside them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from graingraph.analysis.corpus.features import Descriptors
from graingraph.analysis.corpus.result import Clustering
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.errors import Unreadable, quoted
from graingraph.files.folder import list_folder


@dataclass(frozen=True, eq=False)
class Corpus:
    """It holds no audio. A long file counts as its first `limits.CORPUS_SOUND_SECONDS`."""

    folder: Path
    paths: tuple[Path, ...]  # each begins with `folder`, and may lead through links
    durations: tuple[float, ...]  # seconds
    samplerates: tuple[int, ...]
    channels: tuple[int, ...]
    levels: tuple[float, ...]  # RMS, where full scale is 1; above 0
    skipped: tuple[tuple[Path, str], ...]  # what is not among the sounds, and why
    warnings: tuple[tuple[Path, str], ...]  # sounds that are damaged or cut short
    settings: CorpusSettings
    descriptors: Descriptors
    clustering: Clustering

    def name(self, path: Path) -> str:
        """A path from the folder on, with forward slashes."""
        return path.relative_to(self.folder).as_posix()


def load_corpus(
    folder: Path,
    settings: CorpusSettings,
    confined_to: Sequence[Path] = (),
    progress: Progress = no_progress,
) -> Corpus:
    """Analyse the sounds under `folder`, or fetch them from the cache, and cluster them.

    With `confined_to`, nothing outside those folders is read, wherever a link may lead.
    """
    from graingraph.analysis.corpus.describe import stack
    from graingraph.analysis.corpus.pipeline import cluster_sounds
    from graingraph.files.descriptions import describe_files

    listing = list_folder(folder, confined_to, lambda: progress(0))
    found = dict(zip(listing.files, describe_files(listing.files, stage(progress, 0, 0.9)), strict=True))
    sounds = {path: sound for path, sound in found.items() if not isinstance(sound, str)}
    skipped = sorted(listing.skipped + [(path, why) for path, why in found.items() if isinstance(why, str)])
    if not sounds:
        example = f" ({quoted(skipped[0][0].name)}: {skipped[0][1]})" if skipped else ""
        raise Unreadable(f"there are no sounds in {quoted(folder)}{example}; name a folder of sound files")
    descriptors = stack([sound.descriptors for sound in sounds.values()])
    return Corpus(
        folder=folder,
        paths=tuple(sounds),
        durations=tuple(sound.duration for sound in sounds.values()),
        samplerates=tuple(sound.samplerate for sound in sounds.values()),
        channels=tuple(sound.channels for sound in sounds.values()),
        levels=tuple(sound.level for sound in sounds.values()),
        skipped=tuple(skipped),
        warnings=tuple((path, sound.warning) for path, sound in sounds.items() if sound.warning),
        settings=settings,
        descriptors=descriptors,
        clustering=cluster_sounds(descriptors, settings, stage(progress, 0.9, 1)),
    )


def recluster(corpus: Corpus, settings: CorpusSettings, progress: Progress = no_progress) -> Corpus:
    """The same sounds under other settings. No file is read."""
    from graingraph.analysis.corpus.pipeline import cluster_sounds

    return replace(
        corpus, settings=settings, clustering=cluster_sounds(corpus.descriptors, settings, progress)
    )
