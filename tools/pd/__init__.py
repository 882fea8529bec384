"""The Pd library: vanilla abstractions and their help patches."""

from graingraph.voices import KINDS
from tools.pd import help, maps, server, sources, voice_help, voices


def files() -> dict[str, str]:
    patches = {"server": server.abstraction(), "server-help": help.server_help()}
    patches |= {"buffer": sources.buffer(), "map": maps.abstraction(), "corpus": sources.corpus()}
    patches |= {f"{noun}-help": help.source_help(source) for noun, source in sources.SOURCES.items()}
    for name, kind in KINDS.items():
        patches |= {name: voices.abstraction(kind), f"{name}-help": voice_help.patch_of(kind)}
    return {f"clients/pd/graingraph.{name}.pd": patch.text() for name, patch in patches.items()}
