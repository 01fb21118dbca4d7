"""Lessons are Markdown files. Front matter sets the scene, and a line that is a link changes it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import yaml

from dashboard.paths import ASSETS, OWN, files_in, name_of

FOLDER = ASSETS / "lessons"
FRONT_MATTER = re.compile(r"\s*---[ \t]*\n(.*?)\n---[ \t]*(?:\n|$)(.*)", re.DOTALL)
STEP = re.compile(r"^\[([^\]\n]+)\]\(\?(.*)\)[ \t]*$", re.MULTILINE)


@dataclass(frozen=True)
class Step:
    """A button, the whole `state` that it sets, and the Markdown under it."""

    label: str
    state: dict[str, Any]
    text: str


@dataclass(frozen=True)
class Lesson:
    """The first step is the start, with the state of the front matter."""

    title: str
    summary: str
    steps: tuple[Step, ...]


def _front_matter(text: str) -> tuple[str, str, dict[str, Any]]:
    try:
        # This loader leaves every value as text, which the store reads as it reads a link.
        header = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f" at line {mark.line + 2}" if mark else ""
        raise ValueError(f"its front matter is not YAML{place}") from None
    if not isinstance(header, dict) or not header.get("title"):
        raise ValueError("its front matter has no title")
    if unknown := sorted(header.keys() - {"title", "summary", "state"}):
        raise ValueError(f"“{unknown[0]}” is not title, summary or state")
    title, summary, state = header["title"], header.get("summary", ""), header.get("state") or {}
    if not (isinstance(title, str) and isinstance(summary, str) and isinstance(state, dict)):
        raise ValueError("title and summary must be text, and state lines of name: value")
    return title, summary, state


def parse(text: str) -> Lesson:
    """Each step's state is that of the step before, with its link's settings changed."""
    if not (match := FRONT_MATTER.fullmatch(text)):
        raise ValueError("it does not begin with front matter between two lines of ---")
    title, summary, state = _front_matter(match[1])
    opening, *rest = STEP.split(match[2])
    steps = [Step("Start", state, opening.strip())]
    for label, query, words in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        settings = [setting.partition("=") for setting in query.split("&")]
        if not all(equals for _, equals, _ in settings):
            raise ValueError(f"the step “{label}” must set name=value, with & between settings")
        state = state | {name.strip(): unquote(value) for name, _, value in settings}
        steps.append(Step(label, state, words.strip()))
    return Lesson(title, summary, tuple(steps))


def read(folder: Path = FOLDER) -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by name, in the order of their files, and a sentence for each bad file.

    The lecturer's own lessons, if there are any, follow those of `folder`.
    """
    lessons, faults = {}, []
    for path in files_in(folder, ".md") + (files_in(OWN.lessons, ".md") if OWN.lessons else []):
        name = name_of(path)
        try:
            if name in lessons:
                raise ValueError(f"another file already has the name “{name}”")
            lessons[name] = parse(path.read_text(encoding="utf-8-sig"))
        except UnicodeError:
            faults.append(f"{path.name} is left out: it is not saved as UTF-8.")
        except (OSError, ValueError) as error:
            faults.append(f"{path.name} is left out: {error}.")
    return lessons, faults
