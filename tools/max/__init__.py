"""The Max package. `catalogue` lists its voices and sources."""

import json

from graingraph import __version__
from tools.max import corpus_help, help, hub, map_help, reference
from tools.max.catalogue import BUFFER, CORPUS, INSTRUMENTS, MAP
from tools.max.map import timbre_map
from tools.max.source import source
from tools.max.voice import voice

FOLDER = "clients/max/graingraph"


def files() -> dict[str, str]:
    voice_help = {
        BUFFER.noun: help.voice_help,
        MAP.noun: map_help.explorer_help,
        CORPUS.noun: corpus_help.tour_help,
    }
    objects = [
        (hub.NAME, hub.hub(), help.hub_help(), reference.hub_page()),
        (BUFFER.name, source(BUFFER), help.source_help(BUFFER), reference.source_page(BUFFER)),
        (MAP.name, timbre_map(MAP), map_help.map_help(), reference.map_page(MAP)),
        (CORPUS.name, source(CORPUS), corpus_help.corpus_help(), reference.corpus_page(CORPUS)),
        *((i.name, voice(i), voice_help[i.source.noun](i), reference.voice_page(i)) for i in INSTRUMENTS),
    ]
    package = {
        "package-info.json": _package_info(),
        "extras/graingraph.overview.maxpat": help.overview().text(),
    }
    for name, patcher, help_patcher, page in objects:
        package[f"patchers/{name}.maxpat"] = patcher.text()
        package[f"help/{name}.maxhelp"] = help_patcher.text()
        package[f"docs/{name}.maxref.xml"] = page
    return {f"{FOLDER}/{path}": text for path, text in package.items()}


def _package_info() -> str:
    info = {
        "name": "graingraph",
        "displayname": "graingraph",
        "version": __version__,
        "author": "graingraph",
        "description": "Plays a graingraph server: endless loops, textures and montages of a recording.",
        "tags": ["audio", "granular", "looping", "OSC"],
        "homepatcher": "graingraph.overview.maxpat",
        "max_version_min": "8.0",
        "max_version_max": "none",
        "os": {
            "macintosh": {"platform": ["x64", "arm64"], "min_version": "none"},
            "windows": {"platform": ["x64"], "min_version": "none"},
        },
    }
    return json.dumps(info, indent=2) + "\n"
