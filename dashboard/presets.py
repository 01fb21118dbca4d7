"""The gallery: each file of assets/presets/ is a title, a description and a state of the store."""

import functools
import json
from dataclasses import dataclass
from typing import Any

from dashboard.paths import ASSETS


@dataclass(frozen=True)
class Preset:
    title: str
    group: str
    description: str
    state: dict[str, Any]


@functools.cache
def presets() -> dict[str, Preset]:
    """The presets by name, in the order of their files: `10-breather.json` is "breather"."""
    return {
        path.stem.lstrip("0123456789-"): Preset(**json.loads(path.read_text(encoding="utf-8")))
        for path in sorted((ASSETS / "presets").glob("*.json"))
    }
