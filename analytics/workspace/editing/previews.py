"""What a change would do to every indicator, found by making it and taking it back."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.cache import MEGABYTE, Memory
from analytics.jobs.jobs import Job
from analytics.monitoring.revisions import Revision
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions.defining import entries
from analytics.workspace.editing import reviews
from analytics.workspace.kinds import graph, publishing

AnyDesk = TypeVar("AnyDesk", bound=Desk)


@dataclass(frozen=True, eq=False)
class Effect:
    """On one indicator. It `waits` if it is held, and takes the change up only by a decision.

    Attributes:
        changed: Whether the change is to the indicator itself, and not to what it rests on.
        revision: Of its published figures, or why there would be none.
    """

    entry: Entry
    changed: bool
    waits: bool
    revision: Job[Revision] | DeseasonError

    def matters(self) -> bool:
        """Whether it does more than add figures. May raise `Pending`."""
        with suppress(DeseasonError):
            if isinstance(self.revision, Job):
                found = self.revision.result()
                return bool(self.waits or found.moved or found.dropped)
        return True

    def in_words(self, patience: float | None = None) -> str:
        """Empty if no figure changes and nothing waits. May raise `Pending`."""
        try:
            if isinstance(self.revision, DeseasonError):
                raise self.revision
            revision = self.revision.wait(patience)
        except DeseasonError as error:
            return f"It would have no figures. {error}"
        said = [f"{in_words([revision])}."] * bool(
            revision.moved or revision.dropped or revision.added
        )
        return " ".join(
            said + ["It is held, so the change waits for a decision there."] * self.waits
        )


def effects(desk: AnyDesk, change: Callable[[AnyDesk], object]) -> list[Effect]:
    """The very code that will make the change is run, so what is shown is what will happen."""
    publishing.hold_all(desk)
    before, last = {e.key: e for e in entries(desk).values()}, desk.store.record.last_id()
    after: dict[str, tuple[Entry, list[Entry], Job[Adjustment] | DeseasonError]] = {}
    with desk.store.rehearsal():
        change(_apart(desk))
        tried, made = _apart(desk), desk.store.record.after(last)
        changed = {each.indicator for each in made}
        edited = {each.indicator for each in made if each.kind != "data"}
        own = [each for each in entries(tried).values() if each.key in changed]
        for each in (*own, *graph.users_of_any(tried, own)):
            if each.key in before and each.home != "gone":
                after[each.key] = each, reviews.changed_below(tried, each), _figures(tried, each)
    found = []
    for key, (entry, below, new) in after.items():
        if isinstance(old := _figures(desk, before[key]), DeseasonError):
            continue
        waits = any(each.key in edited for each in below) or bool(
            entry.waiting and not entry.waiting.declined and entry.waiting != before[key].waiting
        )
        revision = (
            reviews.revision_job(desk, old, new, entry.is_derived) if isinstance(new, Job) else new
        )
        found.append(Effect(entry, key in changed, waits, revision))
    return found


def state(desk: Desk) -> str:
    """Changes with anything that could make a preview untrue."""
    # Holding an indicator for the first time keeps a vintage, which is recorded.
    publishing.hold_all(desk)
    return str(desk.store.record.last_id())


def in_words(revisions: Sequence[Revision]) -> str:
    moved, added, dropped = (
        sum(getattr(r, n) for r in revisions) for n in ("moved", "added", "dropped")
    )
    if not (moved or added or dropped):
        return "None"
    most = max(revisions, key=lambda each: (each.percent, abs(each.largest[1])))
    size = f"{float(f'{abs(most.largest[1]):.2g}'):g}{'%' if most.percent else ' in its units'}"
    earlier = f"{moved:,} earlier moved, by up to {size}" if moved else "none moved"
    return f"Figures: {added:,} new, {earlier}" + f", {dropped:,} dropped" * bool(dropped)


def _apart(desk: AnyDesk) -> AnyDesk:
    """What it remembers is forgotten with it, and its jobs wait until the store is free again."""
    kept = {"catalogue": desk.kept["catalogue"]}
    return desk.but(memory=Memory(256 * MEGABYTE), kept=kept, jobs=desk.jobs.unstarted())


def _figures(desk: Desk, entry: Entry) -> Job[Adjustment] | DeseasonError:
    try:
        return publishing.adjustment(desk, entry)
    except DeseasonError as error:
        return error
