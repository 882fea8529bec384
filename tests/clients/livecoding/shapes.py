"""Tidal's rule for turning an event into messages, applied to the shapes and controls in graingraph.hs."""

import re
import time

from tools import ROOT

SOURCE = (ROOT / "clients/livecoding/tidal/graingraph.hs").read_text(encoding="utf-8")
_TYPES = {"pF": float, "pI": int, "pS": str}
_LATENCY = 0.02


def _words(text):
    return re.findall(r'"(\w+)"', text)


def shapes():
    """Each address with the keys of its arguments, in the order of sending."""
    voice_keys = _words(re.search(r"ggVoiceKeys =\s*\[(.*?)\]", SOURCE, re.S)[1])
    pattern = r'ggShape "(.+?)" \[(.*?)\]|ggShape \("(.+?)" \+\+ key\) \[key\] \| key <- ggVoiceKeys'
    for address, keys, prefix in re.findall(pattern, SOURCE):
        yield from [(prefix + key, [key]) for key in voice_keys] if prefix else [(address, _words(keys))]


def messages(**event):
    """A shape is sent if the event has all of its keys. Each value has the type of its control."""
    types = {key: _TYPES[maker] for maker, key in re.findall(r'(p[FIS]) "gg_(\w+)"', SOURCE)}
    values = {f"gg_{key}": types[key](value) for key, value in event.items()}
    return [
        (address.format(**values), *(values[f"gg_{key}"] for key in keys))
        for address, keys in shapes()
        if {*keys, *re.findall(r"\{gg_(\w+)\}", address)} <= set(event)
    ]


def play(client, **event):
    """Each message goes in a bundle of its own, with the event's time."""
    at, sent = time.time() + _LATENCY, messages(**event)
    assert sent, f"no shape takes {event}"
    for message in sent:
        client.send_bundle([message], at)
    client.sync()
