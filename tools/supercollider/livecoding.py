"""The words that Tidal and Sonic Pi get for each kind of voice and each parameter."""

from pathlib import Path
from string import Template

from graingraph.parameters import Parameter
from graingraph.voices import KINDS
from tools.supercollider.names import NOTICE, capitalised

TEMPLATES = Path(__file__).parent / "templates"


def files() -> dict[str, str]:
    return {
        "clients/livecoding/tidal/graingraph.hs": _tidal(),
        "clients/livecoding/sonicpi/graingraph.rb": _fill(
            "graingraph.rb", voices="\n\n".join(map(_sonic_pi_voice, KINDS))
        ),
    }


def _fill(template: str, **parts: str) -> str:
    return Template((TEMPLATES / template).read_text(encoding="utf-8")).substitute(notice=NOTICE, **parts)


def _tidal() -> str:
    controls = {p.name: _tidal_control(p) for kind in KINDS.values() for p in kind.parameters}
    stepped = {p.name for kind in KINDS.values() for p in kind.parameters if p.type != "float"}
    return _fill(
        "graingraph.hs",
        parameters="\n".join(f'      , "{name}"' for name in controls),
        continuous=", ".join(f'"{name}"' for name in controls if name not in stepped),
        voices="\n".join(f'    gg{capitalised(kind)} = ggNew "{kind}"' for kind in KINDS),
        controls="\n".join(f"    gg{capitalised(n)} = {control}" for n, control in controls.items()),
    )


def _tidal_control(parameter: Parameter) -> str:
    if parameter.type == "points":
        return f'pS "gg_{parameter.name}" . ggCorners'
    # A number travels as a float even where it is whole, so that `range` and `sine` suit every control.
    return f'{"pS" if parameter.type == "text" else "pF"} "gg_{parameter.name}"'


def _sonic_pi_voice(kind: str) -> str:
    return (
        f"# {KINDS[kind].summary}\n"
        f"define :gg_{kind} do |name, source, opts = {{}}|\n"
        f'  gg_send "/voice/#{{name}}/new", "{kind}", source, opts\n'
        "end"
    )
