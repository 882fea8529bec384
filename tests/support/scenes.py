"""Scenes to restore, and the state to compare."""

import numpy as np

from tests.support.signals import tone


def state_of(client):
    rows = sorted(map(tuple, np.reshape(client.pages("/server/list"), (-1, 3)).tolist()))
    voices = {
        name: [reply for reply in client.request(f"/voice/{name}/get") if reply.address.startswith("/voice")]
        for noun, name, _ in rows
        if noun == "voice"
    }
    points = {name: client.pages(f"/map/{name}/points") for noun, name, _ in rows if noun == "map"}
    frames = {name: client.info(name)["frames"] for noun, name, _ in rows if noun == "buffer"}
    clusters = {name: client.pages(f"/corpus/{name}/clusters") for noun, name, _ in rows if noun == "corpus"}
    return rows, voices, points, frames, clusters, client.status()["gain"]


def two_tones(client, save, tmp_path):
    """A scene with 220 Hz on the left and 330 Hz on the right."""
    for name, hertz, pan in (("low", 220, -1), ("high", 330, 1)):
        client.send(f"/buffer/{name}/load", save(tone(hertz), f"{name}.wav"))
        client.send(f"/voice/{name}/new", "montage", name, "pan", pan)
    client.request("/server/save", tmp_path / "set.json")
    return tmp_path / "set.json"
