"""How the server's names are spelt in sclang."""

from graingraph.voices.base import Event, Voice

NOTICE = "Built from the server's tables by `python -m tools supercollider`."


def capitalised(name: str) -> str:
    return "".join(word.capitalize() for word in name.split("_"))


def method_name(name: str) -> str:
    """`play` is a method of every voice and a function in every Event, so that parameter has another name."""
    return "playing" if name == "play" else name[0] + capitalised(name)[1:]


def class_name(kind: type[Voice]) -> str:
    return f"GrainGraph{capitalised(kind.kind)}"


def callback_name(event: Event) -> str:
    return f"on{capitalised(event.name)}"
