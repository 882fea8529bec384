"""The settings of a structure analysis: the keys of `graingraph structure --set`."""

from collections.abc import Iterable
from dataclasses import dataclass

from graingraph.analysis.settings import LOAD_KEYS
from graingraph.analysis.structure.result import MOST_DETAIL, Structure
from graingraph.parameters import Parameter, Table


@dataclass(frozen=True)
class StructureSettings:
    """`STRUCTURE_KEYS` describes the fields."""

    offset: float = 0.0
    duration: float = 0.0
    detail: int = 0
    selector: str = "fit"
    method: str = "refined"

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, object]]) -> "StructureSettings":
        return cls(**STRUCTURE_KEYS.parse(pairs))  # type: ignore[arg-type]

    def detail_of(self, structure: Structure) -> int:
        """The level that these settings ask for."""
        return self.detail or (structure.paper_detail if self.selector == "paper" else structure.detail)


STRUCTURE_KEYS = Table(
    LOAD_KEYS["offset"],
    LOAD_KEYS["duration"],
    Parameter("detail", "int", 0, "Number of section types; 0 is the automatic choice", 0, MOST_DETAIL),
    Parameter(
        "selector",
        "text",
        StructureSettings.selector,
        "Choose the detail by how well it fits the sound, or by the paper's maximum entropy",
        choices=("fit", "paper"),
    ),
    Parameter(
        "method",
        "text",
        StructureSettings.method,
        "With `paper`, the features, the graph, the labels and the selector are all the paper's",
        choices=("refined", "paper"),
    ),
)
