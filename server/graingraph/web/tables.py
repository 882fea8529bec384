"""`/ui/tables.json`: what the page has to know before any voice or source exists."""

import json
from dataclasses import asdict
from functools import cache
from typing import Any

from graingraph.analysis.corpus.settings import CORPUS_KEYS
from graingraph.analysis.settings import LOAD_KEYS
from graingraph.analysis.timbre.settings import MAP_KEYS
from graingraph.control.commands.voice import commands_of, parameters_of
from graingraph.voices import KINDS
from graingraph.voices.base import Voice

# The keys of the command that makes each noun.
KEYS = {"buffer": LOAD_KEYS, "map": MAP_KEYS, "corpus": CORPUS_KEYS}


@cache
def tables() -> bytes:
    kinds = {name: _kind(kind) for name, kind in KINDS.items()}
    keys = {noun: [asdict(key) for key in table] for noun, table in KEYS.items()}
    return json.dumps({"kinds": kinds, "keys": keys}).encode()


def _kind(kind: type[Voice[Any]]) -> dict[str, object]:
    return {
        "summary": kind.summary,
        "source": kind.source_noun,
        "parameters": [asdict(parameter) for parameter in kind.parameters],
        "groups": dict(kind.groups),
        "events": [event._asdict() for event in kind.events],
        "verbs": [
            {"verb": verb, "usage": command.usage, "help": command.help}
            for verb, command in commands_of(kind).items()
            if verb not in parameters_of(kind)
        ],
    }
