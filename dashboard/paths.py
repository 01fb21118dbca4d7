"""Where the presets and lessons are."""

from dataclasses import dataclass
from pathlib import Path

_PACKAGE = Path(__file__).parent
# Beside the package in a checkout, inside it in a wheel.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


@dataclass
class OwnFolders:
    """A lecturer's own files, which `nutm serve` adds to those that come with the package."""

    lessons: Path | None = None
    presets: Path | None = None


OWN = OwnFolders()


def name_of(path: Path) -> str:
    """A file's name in links, without the number that orders it: `10-breather.json` is breather."""
    number, dash, rest = path.stem.partition("-")
    return rest if dash and rest and number.isdigit() else path.stem


def files_in(folder: Path, suffix: str) -> list[Path]:
    """In the order of their names. Hidden files, which editors and macOS leave, are passed over."""
    found = (path for path in folder.glob("*") if path.suffix.lower() == suffix)
    return sorted(path for path in found if not path.name.startswith("."))
