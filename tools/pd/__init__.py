"""The Pd library: vanilla abstractions and their help patches."""

from graingraph.voices import KINDS
from tools.pd import help, server, sources, voices


def files() -> dict[str, str]:
    patches = {"server": server.abstraction(), "server-help": help.server_help()}
    for noun, source in sources.SOURCES.items():
        patches |= {noun: sources.abstraction(source), f"{noun}-help": help.source_help(source)}
    for name, kind in KINDS.items():
        patches |= {name: voices.abstraction(kind), f"{name}-help": help.voice_help(kind)}
    return {f"clients/pd/graingraph.{name}.pd": patch.text() for name, patch in patches.items()}
