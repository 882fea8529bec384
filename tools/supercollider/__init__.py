"""The SuperCollider quark's voice classes and reference pages, and the live coders' vocabularies."""

from graingraph.voices import KINDS
from tools.supercollider import classes, livecoding, pages
from tools.supercollider.names import class_name

QUARK = "clients/supercollider"


def files() -> dict[str, str]:
    built = {f"{QUARK}/HelpSource/Reference/GrainGraph-Keys.schelp": pages.keys_page()}
    for kind in KINDS.values():
        built[f"{QUARK}/Classes/Voices/{class_name(kind)}.sc"] = classes.voice_class(kind)
        built[f"{QUARK}/HelpSource/Classes/{class_name(kind)}.schelp"] = pages.voice_page(kind)
    return built | livecoding.files()
