"""The words that Tidal and Sonic Pi get for each kind of voice and each parameter."""

from pathlib import Path
from string import Template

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
    # A number travels as a float even where it is whole, so that `range` and `sine` suit every control.
    controls = {p.name: "pS" if p.type == "text" else "pF" for k in KINDS.values() for p in k.parameters}
    return _fill(
        "graingraph.hs",
        parameters="\n".join(f'      , "{name}"' for name in controls),
        voices="\n".join(f'    gg{capitalised(kind)} = ggNew "{kind}"' for kind in KINDS),
        controls="\n".join(f'    gg{capitalised(n)} = {maker} "gg_{n}"' for n, maker in controls.items()),
    )


def _sonic_pi_voice(kind: str) -> str:
    return (
        f"# {KINDS[kind].summary}\n"
        f"define :gg_{kind} do |name, source, opts = {{}}|\n"
        f'  gg_send "/voice/#{{name}}/new", "{kind}", source, opts\n'
        "end"
    )
