"""An Adjustment as bytes and back, without loss and without pickle."""

import datetime as dt
import io
import json
import zipfile
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.notes import Code, Note, code_of
from analytics.adjustment.response import Response
from analytics.adjustment.result import Adjustment, Effect, Outlier
from analytics.adjustment.spec import Spec
from analytics.calendars.occasions import Occasion
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency

FORMAT = 1


def to_bytes(result: Adjustment) -> bytes:
    index = pd.DatetimeIndex(result.components.index)
    about = result.report() | {
        "format": FORMAT,
        "zone": _zone_name(index),
        "columns": list(result.components.columns),
        "labels": result.labels.tolist(),
        "occasions": {label: list(map(astuple, each)) for label, each in result.occasions.items()},
        "codes": list(map(code_of, result.notes)),
        "from_parts": result.from_parts,
        "absent": list(map(str, result.absent)),
    }
    arrays: dict[str, Any] = {
        "about": np.frombuffer(json.dumps(about).encode(), dtype=np.uint8),
        "stamps": index.as_unit("us").asi8,
        "components": result.components.to_numpy(dtype=float).T,
        "label_rows": index.get_indexer(result.labels.index),
        "residuals": result.residuals.to_numpy(),
    }
    if result.standard_error is not None:
        arrays["standard_error"] = result.standard_error.to_numpy()
    if result.weather:
        arrays["temperature"] = result.weather.temperature.to_numpy()
        arrays["temperature_stamps"] = result.weather.temperature.index.to_numpy("M8[us]")
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def from_bytes(data: bytes) -> Adjustment:
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as stored:
            arrays = dict(stored)
        about = json.loads(arrays["about"].tobytes())
    except (ValueError, KeyError, OSError, EOFError, zipfile.BadZipFile):
        raise DeseasonError("A stored result is damaged. Compute it again.") from None
    if about["format"] != FORMAT:
        raise DeseasonError("A stored result comes from a newer Deseason. Upgrade to read it.")
    about = about if "codes" in about else _with_fields(about)
    index = pd.DatetimeIndex(arrays["stamps"].astype("datetime64[us]"), name="date")
    if about["zone"]:
        index = index.tz_localize("UTC").tz_convert(about["zone"])
    components = pd.DataFrame(arrays["components"].T, index, about["columns"])
    past, error = index[: len(arrays["residuals"])], arrays.get("standard_error")
    weather = None
    if "weather" in about:
        days = pd.DatetimeIndex(arrays["temperature_stamps"], name="date")
        weather = Response.from_dict(about["weather"], pd.Series(arrays["temperature"], days))
    return Adjustment(
        weather=weather,
        components=components.astype(
            {n: np.int64 for n in ("imputed", "closed") if n in components}
        ),
        spec=Spec.from_dict(about["spec"]),
        frequency=Frequency(about["frequency"]),
        parameters=about["parameters"],
        loglik=about["loglik"],
        effects=tuple(Effect(**effect) for effect in about["effects"]),
        outliers=tuple(Outlier(**outlier) for outlier in about["outliers"]),
        notes=tuple(map(Note, about["notes"], about["codes"])),
        occasions={
            label: tuple(Occasion(*each) for each in held)
            for label, held in about["occasions"].items()
        },
        from_parts=about["from_parts"],
        absent=tuple(map(dt.date.fromisoformat, about.get("absent", ()))),
        labels=pd.Series(about["labels"], index[arrays["label_rows"]], dtype=str),
        residuals=pd.Series(arrays["residuals"], past),
        standard_error=None if error is None else pd.Series(error, past),
        statistics=about["statistics"],
        turbulent=tuple(
            (dt.date.fromisoformat(first), dt.date.fromisoformat(last))
            for first, last in about.get("turbulent", ())
        ),
    )


def _with_fields(about: dict[str, Any]) -> dict[str, Any]:
    """Releases up to 0.2.0 stored words alone. Theirs can no longer change, so they tell."""

    def code(note: str) -> Code:
        if note.startswith("The series was unusually turbulent"):
            return "turbulence"
        if note.startswith("Temperatures"):
            return "temperature"
        return "stand-in" if note.endswith("was used instead.") else ""

    notes = about["notes"]
    from_parts = any(note.startswith("Indirect adjustment") for note in notes)
    return about | {"codes": list(map(code, notes)), "occasions": {}, "from_parts": from_parts}


def _zone_name(index: pd.DatetimeIndex) -> str | None:
    if index.tz is None:
        return None
    return str(getattr(index.tz, "key", None) or index[0].strftime("%z").replace("+0000", "UTC"))
