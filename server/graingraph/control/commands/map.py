"""`/map/<name>/…`"""

from collections.abc import Callable
from dataclasses import asdict
from itertools import chain

import numpy as np

from graingraph.analysis.timbre.settings import MapSettings
from graingraph.arrays import Ints
from graingraph.control.maps import Work
from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.files.atlas import Atlas
from graingraph.parameters import Parameter, Value, as_pairs, as_text

_X, _Y = (Parameter(name, "float", 0.5, "A place on the map") for name in "xy")
_COUNT = Parameter("count", "int", 1, "How many points", 1, 1000)


async def _announced(request: Request, work: Work, buffer: str) -> Outcome:
    await work
    request.announce(buffer)
    return None


def _new(request: Request) -> Later:
    buffer = request.server.buffers[as_text(request.arguments[0], "the buffer")]
    settings = MapSettings.parse(as_pairs(request.arguments[1:]))
    return _announced(
        request, request.server.maps.new(request.name, buffer, settings, request.progress), buffer.name
    )


def _add(request: Request) -> Later:
    maps, buffer = request.server.maps, request.server.buffers[as_text(request.arguments[0], "the buffer")]
    return _announced(request, maps.add(maps[request.name], buffer, request.progress), buffer.name)


def _remove(request: Request) -> Later:
    maps, name = request.server.maps, as_text(request.arguments[0], "the buffer")
    return _announced(request, maps.remove(maps[request.name], name), name)


def _list_points(request: Request, choose: Callable[[Atlas], Ints]) -> Later:
    timbres = request.server.maps[request.name]

    async def answer() -> Outcome:
        atlas = await timbres.loaded()
        chosen = choose(atlas)
        rows: list[Value] = [0] * (4 * len(chosen))
        rows[0::4], rows[1::4] = atlas.map.points[chosen].T.tolist()
        rows[2::4] = [timbres.buffers[number].name for number in atlas.map.sources[chosen].tolist()]
        rows[3::4] = atlas.positions()[chosen].tolist()
        return await request.reply_in_pages(rows, 4)

    return answer()


def _points(request: Request) -> Later:
    return _list_points(request, lambda atlas: np.arange(len(atlas.map.points), dtype=np.int32))


def _nearest(request: Request) -> Later:
    x, y = float(_X.parse(request.arguments[0])), float(_Y.parse(request.arguments[1]))
    count = int(_COUNT.parse(request.arguments[2])) if len(request.arguments) > 2 else 1
    return _list_points(request, lambda atlas: atlas.tree.nearest(x, y, count))


def _info(request: Request) -> Later:
    timbres = request.server.maps[request.name]

    async def answer() -> Outcome:
        laid = (await timbres.loaded()).map
        facts = {"points": len(laid.points), "buffers": len(timbres.buffers), "stress": float(laid.stress)}
        request.reply("info", *chain.from_iterable((facts | asdict(timbres.settings)).items()))
        return None

    return answer()


def _free(request: Request) -> None:
    request.server.free_source(request.server.maps[request.name], request.time)
    request.announce()


COMMANDS = table(
    Command(
        "new",
        "buffer [k v…]",
        "Lays a buffer's grains out by timbre, with `progress`. With the same buffer and keys as before it "
        "changes nothing",
        _new,
        slow=True,
        ahead=True,
    ),
    Command("add", "buffer", "Adds a buffer's grains. The other points stay", _add, slow=True, ahead=True),
    Command("remove", "buffer", "Takes a buffer's grains out", _remove, slow=True, ahead=True),
    Command(
        "points", "", "Pages of x, y, buffer and position, in the order of their indices", _points, slow=True
    ),
    Command(
        "nearest",
        "x y [count]",
        "Pages of the same for the nearest points, nearest first",
        _nearest,
        slow=True,
    ),
    Command("info", "", "Replies `k v…`: `points buffers stress`, and the keys of `new`", _info, slow=True),
    Command("free", "", "Frees the map, and fades out and frees its voices", _free, ahead=True),
)
