"""The Pd library: vanilla abstractions and their help patches."""

from graingraph.voices import KINDS
from tools.pd import help, maps, server, sources, voices


def files() -> dict[str, str]:
    patches = {"server": server.abstraction(), "server-help": help.server_help()}
    patches |= {"buffer": sources.abstraction(sources.BUFFER), "map": maps.abstraction()}
    patches |= {f"{noun}-help": help.source_help(source) for noun, source in sources.SOURCES.items()}
    for name, kind in KINDS.items():
        patches |= {name: voices.abstraction(kind), f"{name}-help": help.voice_help(kind)}
    return {f"clients/pd/graingraph.{name}.pd": patch.text() for name, patch in patches.items()}
