"""What editors have chosen for the workspace as a whole."""

import json
from dataclasses import dataclass
from typing import Any

from analytics.store.database import Database


@dataclass(frozen=True)
class Preferences:
    database: Database

    def get(self, name: str) -> Any:
        row = self.database.row("SELECT value FROM preferences WHERE name = ?", name)
        return json.loads(row[0]) if row else None

    def upgraded_at(self) -> int:
        """The last step that a store of format 3 or earlier had."""
        return self.get("upgraded_at_step")

    def set(self, name: str, value: Any) -> None:
        self.database.change("REPLACE INTO preferences VALUES (?, ?)", name, json.dumps(value))
