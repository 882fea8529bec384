"""The kinds of voice. Each is one module with a parameter table, its preparation and its kernel."""

from typing import Any

from graingraph.errors import BadArgument, quoted, suggestion
from graingraph.voices.base import Voice
from graingraph.voices.explorer import Explorer
from graingraph.voices.granulator import Granulator
from graingraph.voices.jukebox import Jukebox
from graingraph.voices.looper import Looper
from graingraph.voices.montage import Montage
from graingraph.voices.tour import Tour

KINDS: dict[str, type[Voice[Any]]] = {
    kind.kind: kind for kind in (Looper, Granulator, Montage, Jukebox, Explorer, Tour)
}


def kind_named(name: str) -> type[Voice[Any]]:
    if name not in KINDS:
        hint = suggestion(name, KINDS, f"there are: {', '.join(KINDS)}")
        raise BadArgument(f"there is no kind of voice {quoted(name)}{hint}")
    return KINDS[name]
