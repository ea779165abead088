"""What a benchmark has measured so far, kept on disk so that it can resume."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from baselcore.errors import InputError

NAME = "journal.json"


class Journal:
    """Results by key, with the `conditions` that they were measured under."""

    def __init__(self, folder: Path, conditions: Mapping[str, object], resume: bool) -> None:
        self.path = folder / NAME
        self.conditions: dict[str, Any] = json.loads(json.dumps(conditions, default=str))
        self.results: dict[str, Any] = {}
        earlier = self._earlier()
        if resume:
            self.results = self._resumed(earlier)
        elif earlier and earlier["results"] and not earlier["finished"]:
            raise InputError(
                f"{folder} holds an unfinished benchmark. Resume it, delete it, or choose another folder.",
                "resume",
            )
        self._save(finished=False)

    def add(self, key: str, result: object) -> None:
        self.results[key] = result
        self._save(finished=False)

    def finish(self) -> None:
        self._save(finished=True)

    def _earlier(self) -> dict[str, Any] | None:
        try:
            kept = json.loads(self.path.read_bytes())
            return {
                "finished": kept["finished"],
                **{part: dict(kept[part]) for part in ("conditions", "results")},
            }
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"{self.path} is not a benchmark's journal. Delete it, or choose another folder.", "out"
            ) from None

    def _resumed(self, earlier: dict[str, Any] | None) -> dict[str, Any]:
        if earlier is None:
            raise InputError(f"{self.path.parent} holds no benchmark to resume. Name its folder.", "out")
        changed = [name for name, now in self.conditions.items() if earlier["conditions"].get(name) != now]
        if changed:
            raise InputError(
                f"The benchmark in {self.path.parent} differs from this one in: {', '.join(changed)}. Their "
                "figures cannot share a table. Repeat its command, or start afresh in another folder.",
                "out",
            )
        return earlier["results"]

    def _save(self, finished: bool) -> None:
        document = {"finished": finished, "conditions": self.conditions, "results": self.results}
        draft = self.path.with_suffix(".part")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(json.dumps(document, indent=1))
            draft.replace(self.path)
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {error.strerror}. Check the path.", "out") from None
