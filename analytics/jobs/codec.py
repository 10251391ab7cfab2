"""The arguments and results of tasks as bytes, and as fingerprints. Nothing is ever pickled."""

import dataclasses
import datetime as dt
import hashlib
import io
import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum
from importlib import import_module
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from pydantic import BaseModel

from analytics.adjustment.result import Adjustment


class Deferred(ABC):
    """Stands for a value that is packed elsewhere, and that `key` identifies."""

    key: str

    @abstractmethod
    def packed(self) -> bytes: ...


def pack(value: Any) -> bytes:
    """Plain values, dates, arrays, pandas objects, and this library's dataclasses and models."""
    packer = _Packer()
    tree = packer.node(value)
    header = json.dumps([tree, [len(blob) for blob in packer.blobs]]).encode()
    return b"".join([len(header).to_bytes(8), header, *packer.blobs])


def unpack(data: bytes) -> Any:
    start = 8 + int.from_bytes(data[:8])
    tree, sizes = json.loads(data[8:start])
    blobs = []
    for size in sizes:
        blobs.append(data[start : start + size])
        start += size
    return _value(tree, blobs)


def fingerprint(value: Any) -> str:
    """Equal for equal content, and much cheaper than packing."""
    return hashlib.sha256(json.dumps(_Fingerprinter().node(value)).encode()).hexdigest()[:40]


class _Packer:
    """Turns a value into a JSON tree, in which each list is a tag and its content."""

    def __init__(self) -> None:
        self.blobs: list[bytes] = []

    def node(self, value: Any) -> Any:
        match value:
            case Enum():
                return ["enum", _name(value), value.value]
            case np.generic():
                return self.node(value.item())
            case None | bool() | int() | float() | str():
                return value
            case Deferred() | Adjustment() | pd.Series() | pd.DataFrame() | pd.Index():
                return self.bulk(value)
            case bytes():
                return ["bytes", self.blob(value)]
            case np.ndarray():
                buffer = io.BytesIO()
                np.save(buffer, value, allow_pickle=False)
                return ["array", self.blob(buffer.getvalue())]
            case dt.datetime():
                return ["timestamp", value.isoformat(), getattr(value.tzinfo, "key", None)]
            case dt.date():
                return ["date", value.isoformat()]
            case list():
                return ["list", *map(self.node, value)]
            case tuple():
                return ["tuple", *map(self.node, value)]
            case Mapping():
                return ["dict", *([self.node(k), self.node(v)] for k, v in value.items())]
            case BaseModel():
                return ["record", _name(value), self.node(dict(value))]
        if dataclasses.is_dataclass(value):
            fields = {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.init}
            return ["record", _name(value), self.node(fields)]
        raise TypeError(f"A task cannot take or return a {type(value).__name__}.")

    def blob(self, data: bytes) -> Any:
        self.blobs.append(data)
        return len(self.blobs) - 1

    def bulk(self, value: Any) -> Any:
        match value:
            case Deferred():
                return ["packed", self.blob(value.packed())]
            case Adjustment():
                from analytics.adjustment.archive import to_bytes

                return ["adjustment", self.blob(to_bytes(value))]
            case pd.Index():
                return ["index", self.blob(_to_arrow(pd.DataFrame(index=value).assign(_=0)))]
            case pd.Series():
                table = _to_arrow(value.to_frame("value"))
                return ["series", self.blob(table), self.node(value.name)]
        table = _to_arrow(value.set_axis([f"c{n}" for n in range(value.shape[1])], axis=1))
        return ["frame", self.blob(table), self.node([*value.columns]), value.columns.name]


_ADJUSTMENT_PRINTS: WeakKeyDictionary[Adjustment, str] = WeakKeyDictionary()


class _Fingerprinter(_Packer):
    def blob(self, data: bytes) -> Any:
        return hashlib.sha256(data).hexdigest()

    def bulk(self, value: Any) -> Any:
        match value:
            case Deferred():
                return ["packed", value.key]
            case Adjustment():
                if value not in _ADJUSTMENT_PRINTS:
                    _ADJUSTMENT_PRINTS[value] = fingerprint(vars(value))
                return ["adjustment", _ADJUSTMENT_PRINTS[value]]
            case pd.DataFrame():
                columns = [self.column(column) for _, column in value.items()]
                return ["frame", self.column(value.index), columns]
            case pd.Series():
                return ["series", self.column(value.index), self.column(value)]
        return ["index", self.column(value)]

    def column(self, values: pd.Series | pd.Index) -> Any:
        if isinstance(values, pd.DatetimeIndex):
            content = values.asi8
        elif values.dtype == np.float64:
            content = values.to_numpy()
        else:
            content = pd.util.hash_pandas_object(values, index=False).to_numpy()
        return [str(values.name), str(values.dtype), self.blob(content.tobytes())]


def _value(node: Any, blobs: list[bytes]) -> Any:
    match node:
        case ["list", *items]:
            return [_value(item, blobs) for item in items]
        case ["tuple", *items]:
            return tuple(_value(item, blobs) for item in items)
        case ["dict", *pairs]:
            return {_value(key, blobs): _value(item, blobs) for key, item in pairs}
        case ["enum", name, member]:
            return _class_named(name)(member)
        case ["record", name, fields]:
            return _class_named(name)(**_value(fields, blobs))
        case ["timestamp", "NaT", _]:
            return pd.NaT
        case ["timestamp", text, zone]:
            return pd.Timestamp(text).tz_convert(zone) if zone else pd.Timestamp(text)
        case ["date", text]:
            return dt.date.fromisoformat(text)
        case ["bytes", blob]:
            return blobs[blob]
        case ["array", blob]:
            return np.load(io.BytesIO(blobs[blob]), allow_pickle=False)
        case ["packed", blob]:
            return unpack(blobs[blob])
        case ["adjustment", blob]:
            from analytics.adjustment.archive import from_bytes

            return from_bytes(blobs[blob])
        case ["index", blob]:
            return _from_arrow(blobs[blob]).index
        case ["series", blob, name]:
            series = _from_arrow(blobs[blob])["value"]
            series.name = _value(name, blobs)
            return series
        case ["frame", blob, columns, name]:
            labels = pd.Index(_value(columns, blobs), name=name)
            return _from_arrow(blobs[blob]).set_axis(labels, axis=1)
        case list():
            raise ValueError(f"Unknown tag {node[:1]}")
    return node


def _name(value: Any) -> str:
    return f"{type(value).__module__}:{type(value).__qualname__}"


def _class_named(name: str) -> Any:
    """Only this library's plain records, so that stored bytes can never name code to run."""
    module, _, attribute = name.partition(":")
    found = getattr(import_module(module), attribute) if module.startswith("analytics.") else None
    if not (
        isinstance(found, type)
        and found.__module__ == module
        and (dataclasses.is_dataclass(found) or issubclass(found, BaseModel | Enum))
    ):
        raise ValueError(f"{name} is not a record of this library")
    return found


def _to_arrow(frame: pd.DataFrame) -> bytes:
    import pyarrow as pa

    table, sink = pa.Table.from_pandas(frame, nthreads=1), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def _from_arrow(data: bytes) -> pd.DataFrame:
    import pyarrow as pa

    return pa.ipc.open_stream(data).read_all().to_pandas(use_threads=False)
