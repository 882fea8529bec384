"""The parameters that the server changes along with another, without telling the client that set that one."""

from graingraph.parameters import Value
from graingraph.voices.base import Voice


def resets(kind: type[Voice]) -> dict[str, dict[str, Value]]:
    """From a parameter or group to what else it sets, as a looper's `start` sets `section` to -1."""
    found = {}
    for parameter in kind.parameters:
        values, _ = kind.parse([(parameter.name, parameter.default)])
        found[parameter.name] = {name: value for name, value in values.items() if name != parameter.name}
    for group, members in kind.groups.items():
        found[group] = {name: value for member in members for name, value in found[member].items()}
    return {name: others for name, others in found.items() if others}
