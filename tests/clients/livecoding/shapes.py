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
    """Each address, the keys of its arguments and whether it ends with a glide, in the order of sending."""
    voice_keys, continuous = (
        _words(re.search(rf"gg{name}Keys =\s*\[(.*?)\]", SOURCE, re.S)[1]) for name in ("Voice", "Continuous")
    )
    prefix = re.search(r'\("(.+?)" \+\+ key\) \[key\]', SOURCE)[1]
    pattern = r'gg(Timed)?Shape "(.+?)" \[(.*?)\]|ggVoiceShape key \| key <- ggVoiceKeys'
    for timed, address, keys in re.findall(pattern, SOURCE):
        if address:
            yield address, _words(keys), bool(timed)
        else:
            yield from ((prefix + key, [key], key in continuous) for key in voice_keys)


def messages(**event):
    """A shape is sent if the event has all of its keys. Each value has the type of its control."""
    types = {key: _TYPES[maker] for maker, key in re.findall(r'(p[FIS]) "gg_(\w+)"', SOURCE)}
    values = {f"gg_{key}": types[key](value) for key, value in event.items()}
    return [
        (
            address.format(**values),
            *(values[f"gg_{key}"] for key in keys),
            *[values.get("gg_glide", 0.0)] * timed,
        )
        for address, keys, timed in shapes()
        if {*keys, *re.findall(r"\{gg_(\w+)\}", address)} <= set(event)
    ]


def play(client, **event):
    """Each message goes in a bundle of its own, with the event's time."""
    at, sent = time.time() + _LATENCY, messages(**event)
    assert sent, f"no shape takes {event}"
    for message in sent:
        client.send_bundle([message], at)
    client.sync()


def finish(client, **event):
    """For commands that begin only at their time, so that a plain sync would overtake them."""
    play(client, **event)
    client.send_bundle([("/server/sync", 0)], time.time() + _LATENCY)
    client.wait_for("/server/synced")
