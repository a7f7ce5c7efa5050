"""A finished study, as its report and a Python caller get it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from xlsurvival.core.curves import SurvivorCurve
from xlsurvival.core.doubts import prefixed, warnings_of
from xlsurvival.core.frames import Framed
from xlsurvival.core.numerics.digits import listed
from xlsurvival.hosts.files.package import readable
from xlsurvival.study.accounts import Account
from xlsurvival.study.checks import FiledFigures
from xlsurvival.study.figures import SUMMARY, figures
from xlsurvival.study.matching import Matching
from xlsurvival.study.reading.groups import NO_COMPANY
from xlsurvival.study.reading.shapes import PlantTable


class InputFile(NamedTuple):
    """A file that was read, with the SHA-256 of its bytes."""

    role: str
    name: str
    size: int
    checksum: str

    @classmethod
    def of(cls, role: str, path: Path) -> "InputFile":
        with readable(path), path.open("rb") as stream:
            return cls(role, path.name, path.stat().st_size, hashlib.file_digest(stream, "sha256").hexdigest())


@dataclass(frozen=True)
class Study(Framed):
    """Every account, the notes that concern them all, and what they were made from.

    Attributes:
        accounts: The ledger's groups, in the order of `matching`; and then any that only the choices have.
        rows: How many rows of plant data were read.
        ignored: How many of those are of a kind that is ignored.
    """

    year: int
    accounts: tuple[Account, ...]
    notes: tuple[str, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    tables: tuple[PlantTable, ...] = ()
    rows: int = 0
    ignored: int = 0
    matching: Matching = field(default_factory=lambda: Matching([], {}, []))
    filed: tuple[FiledFigures, ...] = ()
    own_curves: Mapping[str, SurvivorCurve] = field(default_factory=dict)
    files: tuple[InputFile, ...] = ()
    options: str = ""

    @property
    def shape(self) -> str:
        """What the plant data were taken to be."""
        return listed(list(dict.fromkeys(each.shape for each in self.tables)), "and")

    @property
    def company(self) -> str:
        """The name for the pages: that of the option, or else those in the ledger or the choices."""
        scopes = [each.group for each in self.accounts], [row.scope for row in self.matching.members]
        kept, chosen = (
            dict.fromkeys(each.company for each in some if each.company not in ("", NO_COMPANY)) for some in scopes
        )
        names = [f"Company {name}" if name.isdigit() else name for name in kept or chosen]
        return str(self.settings.get("company") or (listed(names, "and") if names else ""))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those on the whole study, and then each account's after its name."""
        own = (prefixed(f"{each.name}: ", warning) for each in self.accounts for warning in each.warnings)
        return *warnings_of(self.notes), *own

    def columns(self) -> dict[str, Any]:
        rows = list(map(figures, self.accounts))
        return {label.lower().replace(" ", "_"): [row[label] for row in rows] for label in SUMMARY}
