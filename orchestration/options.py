"""Which study to run, and how. Dagster's own processes get this through the environment."""

import os
from dataclasses import dataclass
from pathlib import Path

from .. import examples
from ..outputs.store.folder import default_out

EXAMPLES = Path(examples.__file__).parent
DEFAULT_EXAMPLE = "highlands"


@dataclass(frozen=True)
class Options:
    study: Path
    out: Path
    offline: bool = False
    scheduler: str | None = None

    @classmethod
    def of(cls, study: Path, out: Path | None, offline: bool = False, scheduler: str | None = None) -> "Options":
        return cls(study.absolute(), (out or default_out(study)).resolve(), offline, scheduler)

    @classmethod
    def from_environment(cls) -> "Options":
        study, out = os.environ.get("IRRIGRID_STUDY"), os.environ.get("IRRIGRID_OUT")
        if not study:  # the example may be in an installed package, which is no place for results
            study, out = EXAMPLES / DEFAULT_EXAMPLE, out or "results"
        offline, scheduler = os.environ.get("IRRIGRID_OFFLINE") == "1", os.environ.get("IRRIGRID_SCHEDULER") or None
        return cls.of(Path(study), Path(out) if out else None, offline, scheduler)

    def environment(self) -> dict[str, str]:
        return {
            "IRRIGRID_STUDY": str(self.study),
            "IRRIGRID_OUT": str(self.out),
            "IRRIGRID_OFFLINE": str(int(self.offline)),
            "IRRIGRID_SCHEDULER": self.scheduler or "",
        }
