"""The rule holds after each step of any mix of what happens to an indicator."""

import shutil

import numpy as np
import pytest

from tests.workspace.office import Office, assert_unmoved
from tests.workspace.samples import weekly

TRUTH = weekly(years=7)


class Life:
    """One held series in a held total. `published` is what their histories must still be."""

    def __init__(self, folder, rng):
        self.office, self.rng, self.id, self.rows, self.raw = (
            Office(folder),
            rng,
            "a",
            250,
            TRUTH.copy(),
        )
        self.deliver()
        held = {"method": "airline", "policy": "current"}
        self.office.edit("a", file="a.csv", **held)
        self.office.edit("b", file="b.csv", method="airline")
        self.office.edit("sum", "aggregates", components=["a", "b"], **held)
        self.published = self.figures()

    def figures(self):
        words = (self.id, "sum --route direct", "sum --route indirect")
        return [self.office.adjusted(each) for each in words]

    def deliver(self):
        self.rows += int(self.rng.integers(1, 9))
        self.raw[: self.rows].to_csv(self.office.folder / "a.csv")
        weekly(1, 7)[: self.rows].to_csv(self.office.folder / "b.csv")

    def refresh(self):
        self.office.run("refresh")

    def revise(self):
        date = self.raw.index[self.rng.integers(200)]
        self.raw[date] += 1
        self.deliver()
        self.published = [each.drop(f"{date:%Y-%m-%d}") for each in self.published]

    def reword(self):
        edits = [{"title": "Other"}, {"column": "rides"}, {"transform": "auto"}, {"horizon": 0}]
        self.office.edit(self.id, **edits[self.rng.integers(len(edits))])

    def change_the_meaning(self):
        self.office.edit(self.id, calendar=str(self.rng.choice(["US", "DE", "FR"])))

    def rename(self):
        old, self.id = self.id, f"{self.id}x"
        self.office.rename(old, self.id)
        if self.rng.random() < 0.5:
            self.office.edit("sum", "aggregates", components=["b", self.id])

    def lose_the_cache(self):
        shutil.rmtree(self.office.folder / "cache")

    def keep(self):
        self.office.run(f"decide {self.id} --keep")

    def accept_and_undo(self):
        self.office.run(f"decide {self.rng.choice([self.id, 'sum'])} --accept")
        self.office.run(f"undo {self.office.last_change('decision')}")

    def accept(self):
        self.office.run(f"decide {self.id} --accept")
        # The direct route has factors of its own, and stays.
        now = self.figures()
        self.published = [now[0], self.published[1], now[2]]


STEPS = [
    *(Life.deliver, Life.refresh, Life.revise, Life.reword, Life.change_the_meaning, Life.rename),
    *(Life.lose_the_cache, Life.keep, Life.accept_and_undo, Life.accept),
]


@pytest.mark.parametrize("seed", range(3))
def test_history_moves_only_when_it_may(tmp_path, seed):
    """Each command opens the workspace anew, so every step is a restart too."""
    rng = np.random.default_rng(seed)
    life, done = Life(tmp_path, rng), []
    for step in rng.permutation(STEPS * 2):
        step(life)
        done.append(step.__name__)
        now = life.figures()
        for new, old in zip(now, life.published, strict=True):
            assert len(new) == life.rows, done
            assert_unmoved(new, old)
        life.published = now
