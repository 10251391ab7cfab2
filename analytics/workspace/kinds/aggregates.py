"""The parts of a total: their raw data, what its policy holds, and the jobs that adjust them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from analytics.adjustment.prepare.restating import restated
from analytics.adjustment.spec import Spec
from analytics.aggregates.structure import ordered
from analytics.aggregates.system import System, build
from analytics.aggregates.weights import as_weights
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.codec import fingerprint
from analytics.workspace.base.comparing import Plan, Recipe
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds.adjusting import adjusted_kind
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.kinds.structures import Input, Structure, structure_of
from analytics.workspace.series import anchors, raw_data
from analytics.workspace.series.anchors import Adjustable
from analytics.workspace.series.named_files import scaled, table_of
from analytics.workspace.series.regressors import regressors_of
from analytics.workspace.series.saved_settings import route_of, settings_of, spec_of

# Settings that a total and its components must share.
_SPAN = ("start", "end", "timezone")


def parts_of(desk: Desk, entry: Entry) -> list[Entry]:
    """The indicators that it names, and its columns of which vintages are kept."""
    structure, found = structure_of(desk, entry), []
    for name in (name for name in _in_use(structure) if name in structure.named):
        if source := structure.inputs.get(name):
            found += [_source(source)] if source.column is None or _followed(desk, source) else []
        elif structure.owners[name].key != entry.key:
            found.append(structure.owners[name])
    return found


def last_weighted_year(entry: Entry) -> int | None:
    """Of a total that was made in the browser, with weights for each year."""
    given = entry.total.weights if entry.total and entry.home == "store" else None
    weights = as_weights(given) if isinstance(given, dict) else None
    return int(weights.index.max()) if isinstance(weights, pd.DataFrame) else None


def root_key(entry: Entry) -> str:
    """That of the anchor of its direct route."""
    return f"{entry.key}/"


def _for_parts(desk: Desk, entry: Entry, afresh: bool = False) -> Desk:
    return anchors.on_behalf_of(desk, root_key(entry), settings_of(desk, entry), afresh)


def system_of(desk: Desk, entry: Entry, as_of: str | None = None) -> System:
    """The raw components and totals, with their weights. Nothing is adjusted."""
    desk = _for_parts(desk, entry)
    return _system(desk, entry, structure_of(desk, entry), {}, as_of)


def subjects(desk: Desk, entry: Entry) -> list[Adjustable]:
    """What this total's own policy holds, with the total itself last."""
    desk = _for_parts(desk, entry)
    structure, system = structure_of(desk, entry), system_of(desk, entry)
    found = (_subject(desk, entry, structure, system, name, None) for name in system.order)
    return [each for each in found if each.key.startswith(f"{entry.key}/")]


def plan(
    desk: Desk,
    entry: Entry,
    overrides: Mapping[str, Any] = {},
    as_of: str | None = None,
    background: bool = False,
    afresh: bool = False,
    weather: bool = False,
) -> Plan:
    """`afresh` leaves aside what the total's own policy holds."""
    desk, recipes = _for_parts(desk, entry, afresh), {}
    structure = structure_of(desk, entry)
    system = _system(desk, entry, structure, overrides, as_of)
    trial = bool(overrides.keys() - {"horizon"})
    for name in system.order:
        subject = _subject(desk, entry, structure, system, name, as_of, afresh)
        subject = anchors.held_above(desk, subject)
        spec = _spec(desk, structure, name, overrides)
        if weather:
            subject = subject.with_weather(desk, as_of, settings_of(desk, entry))
        if trial or (afresh and subject.key.startswith(f"{entry.key}/")):
            subject = replace(subject, settings=replace(subject.settings, policy="concurrent"))
        elif not as_of:
            # Both routes are held from the same day on, whichever is asked for first.
            anchors.anchor_of(desk, subject)
        job = partial(anchors.published_job, desk, subject, spec, as_of, background)
        own_job = subject.settings.held or name not in structure.owners
        part = None if name in structure.owners else structure.inputs[name].entry
        if part and part.has_routes and route_of(desk, part) == "indirect":
            # A formula enters as it is published.
            theirs, kind = settings_of(desk, part), kind_of(part)
            if desk.holders and not as_of:
                kind.hold(desk)
            variant = {"as_of": as_of or "", "weather": "1" * bool(weather and theirs.weather)}
            anew = afresh and not theirs.forecasts
            job = partial(kind.adjustment, desk, overrides, variant, background, anew)
        recipes[name] = Recipe(
            spec, subject.regressors, subject.settings.crises, job if own_job else None
        )
    return Plan(desk.jobs, system, recipes, background)


def _subject(
    desk: Desk,
    entry: Entry,
    structure: Structure,
    system: System,
    name: str,
    as_of: str | None,
    afresh: bool = False,
) -> Adjustable:
    """A part follows its own indicator if that holds factors, and else the total's policy."""
    total = settings_of(desk, entry)
    if owner := structure.owners.get(name):
        local = "" if name == owner.id and owner is not entry else name.removeprefix(f"{owner.id}/")
        settings = replace(settings_of(desk, owner), spec=_spec(desk, structure, name, {}))
        source = structure.inputs.get(name)
        sources = (_source(source),) if source and source.entry.file else ()
        series = system.own(name).rename(None)
        regressors = regressors_of(desk, owner, series)
        subject = Adjustable(f"{owner.key}/{local}", settings, series, regressors, sources)
    else:
        subject = adjusted_kind(owner := structure.inputs[name].entry).subject(desk, as_of)
    own = subject.settings
    if owner.key == entry.key:
        return subject
    settings = replace(own, crises=tuple(dict.fromkeys((*own.crises, *total.crises))))
    held = replace(settings, policy=total.policy, epoch=total.epoch)
    by_total = replace(subject, key=f"{entry.key}//{subject.key}", settings=held)
    # Factors that the total holds already outlast a policy that the part is given later.
    holding = total.held and not afresh
    if holding and desk.store.estimates.anchor(by_total.holding, desk.settled(entry.key)):
        return by_total
    if own.forecasts or (own.held and not total.forecasts):
        return subject
    return by_total if total.held else replace(subject, settings=settings)


def _spec(desk: Desk, structure: Structure, name: str, overrides: Mapping[str, Any]) -> Spec:
    if name not in structure.owners:
        return spec_of(desk, structure.inputs[name].entry, overrides)
    # The data are restated and cut to the span already.
    return _own_spec(desk, structure, name, overrides).restated().replace(start=None, end=None)


def _own_spec(desk: Desk, structure: Structure, name: str, overrides: Mapping[str, Any]) -> Spec:
    own = {k: v for k, v in structure.settings.get(name, {}).items() if k not in overrides}
    try:
        return spec_of(desk, structure.owners[name], overrides).replace(**own)
    except DeseasonError as error:
        raise DeseasonError(f"{structure.titles.get(name, name)}: {error}") from None


def _in_use(structure: Structure) -> list[str]:
    names = ordered(structure.nodes, "")
    totals = (structure.nodes[name].total for name in names if name in structure.nodes)
    return list(dict.fromkeys([*names, *filter(None, totals)]))


def _source(source: Input) -> Entry:
    return source.entry if source.column is None else source.entry.column_of(source.column)


def _followed(desk: Desk, source: Input) -> bool:
    return bool(source.entry.file and desk.store.vintages.vintage(_source(source).key))


def _inputs(
    desk: Desk, structure: Structure, overrides: Mapping[str, Any], as_of: str | None
) -> Iterator[tuple[str, pd.Series]]:
    for name in _in_use(structure):
        if (source := structure.inputs.get(name)) is None:
            continue
        if source.column is None:
            own = spec_of(desk, source.entry, overrides)
            series = restated(kind_of(source.entry).observations(desk, as_of), own)
            days = pd.DatetimeIndex(series.index).date
            yield (
                name,
                series[(days >= (own.start or days.min())) & (days <= (own.end or days.max()))],
            )
            continue
        if _followed(desk, source):
            series = raw_data.observations(desk, _source(source), as_of)
        elif as_of and not source.entry.uploaded:
            raise DeseasonError(
                f"The store keeps no vintages of the file of {source.entry.title}. "
                "Leave out the date."
            )
        else:
            series = scaled(table_of(desk, source.entry)[source.column], source.entry.scale)
        yield name, restated(series, _own_spec(desk, structure, name, overrides))


def _system(
    desk: Desk, entry: Entry, structure: Structure, overrides: Mapping[str, Any], as_of: str | None
) -> System:
    definition, data = structure.definition, dict(_inputs(desk, structure, overrides, as_of))
    spec = spec_of(desk, entry, {k: v for k, v in overrides.items() if k in _SPAN}).restated()
    if year := last_weighted_year(entry):
        # January's values often come before the year's weights, and must not stop the rest.
        data = {name: cut if len(cut := each[: str(year)]) else each for name, each in data.items()}

    def built(by_values: bool) -> System:
        key = ("system", structure.key, fingerprint([data, spec]), by_values)
        if (system := desk.memory.get(key)) is None:
            system = build(
                data,
                structure.nodes,
                titles=structure.titles,
                spec=spec,
                linking=definition.linking,
                base_year=definition.base_year,
                notes=structure.notes,
                by_values=by_values,
            )
            desk.memory.put(key, system, 16 * system.raw.size)
        return system

    system = built(True)
    if system.valued and (held := _held_data(desk, entry)) is not None:
        # Up to release 0.2.0 such a chain had the level of an index, which held figures keep.
        return min(system, built(False), key=lambda s: (s.raw[s.root] - held).abs().mean())
    return system


def _held_data(desk: Desk, entry: Entry) -> pd.Series | None:
    """The raw total as its own policy holds it, or that of an indicator above it."""
    own, key = settings_of(desk, entry), root_key(entry)
    holdings = [(own.holding(key), entry.key)] if own.held else []
    for each in desk.holders:
        theirs = replace(own, policy=each.policy, epoch=each.epoch)
        holdings.append((theirs.holding(f"{each.key}//{key}"), each.key))
    found = (anchors.anchor_at(desk, holding, desk.settled(by)) for holding, by in holdings)
    return next((anchors.data_of(desk, anchor) for anchor in found if anchor), None)
