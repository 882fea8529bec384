"""A scene's voices in a studio, without the daemon."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from graingraph.analysis.settings import Progress, stage
from graingraph.errors import Failure, NotFound, quoted
from graingraph.files.atlas import Atlas, atlas_of
from graingraph.files.corpus import load_corpus
from graingraph.files.recording import Recording, load_recording
from graingraph.scenes.layouts import empty_atlas, with_layout
from graingraph.scenes.scene import SavedMap, Scene
from graingraph.scenes.storage import locate
from graingraph.voices.offline import Studio
from graingraph.voices.tour.library import Library


def studio_for(scene: Scene, path: Path, progress: Progress, warn: Callable[[str], None]) -> Studio:
    """`warn` is told of each sound that is missing, and of each voice that is left out for that."""
    buffers: dict[str, Recording] = {}
    maps: dict[str, Atlas] = {}
    for done, (name, buffer) in enumerate(scene.buffers.items()):
        try:
            found = locate(buffer.path, scene, path, warn=warn)
            part = stage(progress, done / len(scene.buffers), (done + 1) / len(scene.buffers))
            buffers[name] = load_recording(found, buffer.settings, progress=part)
        except Failure as error:
            warn(f"buffer {quoted(name)}: {error}")
    for name, timbres in scene.maps.items():
        try:
            maps[name] = _atlas(timbres, buffers)
        except Failure as error:
            warn(f"map {quoted(name)}: {error}")
    libraries: dict[str, Library] = {}
    for name, corpus in scene.corpora.items():
        try:
            found = locate(corpus.path, scene, path, warn=warn)
            libraries[name] = Library(load_corpus(found, corpus.settings))
        except Failure as error:
            warn(f"corpus {quoted(name)}: {error}")
    studio = Studio(scene.samplerate, scene.channels, gain=scene.gain)
    sources: dict[str, Mapping[str, Any]] = {"buffer": buffers, "map": maps, "corpus": libraries}
    playing = 0
    for name, (kind, source, values) in scene.voices.items():
        if source in sources[kind.source_noun]:
            studio.add(kind, sources[kind.source_noun][source], values, name=name)
            playing += 1
        else:
            warn(f"voice {quoted(name)} is left out, since {kind.source_noun} {quoted(source)} is")
    if not playing:
        raise NotFound(f"{quoted(path)} has no voice that can play")
    return studio


def _atlas(saved: SavedMap, buffers: Mapping[str, Recording]) -> Atlas:
    if not saved.buffers:
        return empty_atlas()
    names = dict(enumerate(name for name in saved.buffers if name in buffers))
    if not names:
        raise NotFound("its buffers are missing")
    atlas = atlas_of(*(buffers[name].sound for name in names.values()), settings=saved.settings)
    return with_layout(atlas, names, saved.layout)
