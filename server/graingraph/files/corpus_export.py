"""A corpus's two networks in one file: GEXF or GraphML for Gephi, or JSON."""

import contextlib
import json
import re
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from graingraph.errors import BadArgument, Failure, quoted
from graingraph.files import networks
from graingraph.files.atomic import replacing
from graingraph.files.corpus import Corpus
from graingraph.files.networks import Attribute
from graingraph.files.source import open_source
from graingraph.files.writing import set_aside

EXPORT_SUFFIXES = (".gexf", ".graphml", ".json")
VERSION = 1
_FORMAT = "graingraph corpus"

_NODE_TYPES = {
    "kind": "string",
    "path": "string",
    "duration": "double",
    "cluster": "long",
    "sounds": "long",
    "step": "long",
}
_EDGE_TYPES = {"kind": "string", "distance": "double", "on_path": "boolean", "in_tree": "boolean"}
_CANVAS = 1000
_GEXF = "http://www.gexf.net/1.2draft"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A parser would turn plain tabs and line ends in an attribute into spaces.
_ENTITIES = {ord(character): f"&#{ord(character)};" for character in '&<>"\t\n\r'}


def export_corpus(corpus: Corpus, path: Path) -> None:
    """Write the format that `path` ends in, whole or not at all."""
    lines = {".gexf": _gexf, ".graphml": _graphml, ".json": _json}.get(path.suffix.lower())
    if lines is None:
        raise BadArgument(f"{quoted(path.name)} must end in {' or '.join(EXPORT_SUFFIXES)}")
    # Scenes end in .json too.
    is_other = False
    with contextlib.suppress(Failure), open_source(path) as earlier:
        is_other = lines is _json and _FORMAT.encode() not in earlier.peek(0, 100)
    if is_other:
        set_aside(path)
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines(corpus))


def summary(corpus: Corpus) -> dict[str, object]:
    """What `graingraph corpus --json` prints."""
    found = corpus.clustering
    return {
        "sounds": [str(path) for path in corpus.paths],
        "nearest": found.nearest.tolist(),
        "threshold": found.threshold,
        "clusters": found.clusters,
        "path": found.path,
        "tree": [(a, b) for a, b, _ in found.tree],
        "histogram": {"edges": found.histogram_edges.tolist(), "counts": found.histogram_counts.tolist()},
        "skipped": [{"path": str(path), "reason": reason} for path, reason in corpus.skipped],
    }


def _json(corpus: Corpus) -> Iterator[str]:
    found = corpus.clustering
    head = {"format": _FORMAT, "version": VERSION, "folder": str(corpus.folder)}
    rest = {
        "settings": asdict(corpus.settings),
        "durations": corpus.durations,
        "sound_points": found.sound_points.tolist(),
        "cluster_points": found.cluster_points.tolist(),
        "sound_edges": [(*pair, distance) for pair, distance in networks.sound_pairs(found).items()],
        "cluster_edges": [(*pair, distance) for pair, distance in networks.cluster_pairs(corpus).items()],
    }
    yield json.dumps(head | summary(corpus) | rest)


def _gexf(corpus: Corpus) -> Iterator[str]:
    def values(attributes: dict[str, Attribute]) -> str:
        each = (f'<attvalue for="{key}" value="{_text(value)}"/>' for key, value in attributes.items())
        return f"<attvalues>{''.join(each)}</attvalues>"

    yield _DECLARATION
    yield f'<gexf xmlns="{_GEXF}" xmlns:viz="{_GEXF}/viz" version="1.2">'
    yield f"<meta><creator>graingraph</creator><description>corpus, version {VERSION}</description></meta>"
    yield '<graph defaultedgetype="undirected" mode="static">'
    for owner, types in (("node", _NODE_TYPES), ("edge", _EDGE_TYPES)):
        yield f'<attributes class="{owner}" mode="static">'
        yield from (f'<attribute id="{key}" title="{key}" type="{kind}"/>' for key, kind in types.items())
        yield "</attributes>"
    yield "<nodes>"
    for node in networks.nodes(corpus):
        look = _look(node)
        yield (
            f'<node id="{node.id}" label="{_text(node.label)}">{values(node.attributes)}'
            f'<viz:color r="{look["r"]}" g="{look["g"]}" b="{look["b"]}"/>'
            f'<viz:position x="{_text(look["x"])}" y="{_text(look["y"])}" z="0"/>'
            f'<viz:size value="{_text(look["size"])}"/></node>'
        )
    yield "</nodes>\n<edges>"
    for number, edge in enumerate(networks.edges(corpus)):
        yield (
            f'<edge id="{number}" source="{edge.source}" target="{edge.target}" '
            f'weight="{_text(edge.weight)}">{values(edge.attributes)}</edge>'
        )
    yield "</edges>\n</graph>\n</gexf>"


def _graphml(corpus: Corpus) -> Iterator[str]:
    def data(owner: str, attributes: dict[str, Attribute]) -> str:
        return "".join(
            f'<data key="{ids[owner, key]}">{_text(value)}</data>' for key, value in attributes.items()
        )

    looks = {"label": "string"} | dict.fromkeys(("x", "y", "size"), "float") | dict.fromkeys("rgb", "int")
    owners = {
        "graph": {"version": "int"},
        "node": _NODE_TYPES | looks,
        "edge": _EDGE_TYPES | {"weight": "double"},
    }
    # Ids are shared between nodes and edges, and Gephi looks for some by their plain names.
    ids = {(owner, key): key for owner, types in owners.items() for key in types} | {
        ("edge", "kind"): "edge_kind"
    }
    yield _DECLARATION
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for (owner, key), name in ids.items():
        yield f'<key id="{name}" for="{owner}" attr.name="{key}" attr.type="{owners[owner][key]}"/>'
    yield f'<graph edgedefault="undirected">{data("graph", {"version": VERSION})}'
    for node in networks.nodes(corpus):
        facts = data("node", {"label": node.label} | node.attributes | _look(node))
        yield f'<node id="{node.id}">{facts}</node>'
    for edge in networks.edges(corpus):
        facts = data("edge", edge.attributes | {"weight": edge.weight})
        yield f'<edge source="{edge.source}" target="{edge.target}">{facts}</edge>'
    yield "</graph>\n</graphml>"


def _look(node: networks.Node) -> dict[str, Attribute]:
    red, green, blue = (round(255 * share) for share in networks.colour(node.cluster))
    size = 4.0 + 4 * float(node.attributes.get("sounds", 0)) ** 0.5
    return {"x": _CANVAS * node.x, "y": _CANVAS * node.y, "size": size, "r": red, "g": green, "b": blue}


def _text(value: Attribute) -> str:
    """Safe in an attribute or an element. What XML cannot hold is spelled as in Python, such as \\x01."""
    if isinstance(value, str):
        return _ILLEGAL_IN_XML.sub(lambda found: ascii(found[0])[1:-1], value).translate(_ENTITIES)
    return f"{value:.7g}" if isinstance(value, float) else str(value).lower()
