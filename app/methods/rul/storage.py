"""Models as named plain arrays in an npz archive, which holds no code and needs no pickle.

An array's name is its path through the dataclasses, such as `anfis.rules.labels`. Renaming or
adding a field of a stored class therefore needs a new `FORMAT`, and a reader for the old one.
"""

import io
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from itertools import count, takewhile
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from app.errors import Conflict

FORMAT = 1

T = TypeVar("T")
_field_types = cache(get_type_hints)


def to_bytes(value: object) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, format=FORMAT, **dict(_flatten(value, "")))
    return buffer.getvalue()


def from_bytes(kind: type[T], stored: bytes) -> T:
    with np.load(io.BytesIO(stored), allow_pickle=False) as archive:
        if archive["format"] != FORMAT:
            raise Conflict(
                "model_too_new", "A newer Wearout trained this model. Upgrade, or train it again."
            )
        return _rebuild(kind, "", dict(archive))


def _flatten(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if is_dataclass(value):
        for field in fields(value):
            yield from _flatten(getattr(value, field.name), _child(path, field.name))
    elif isinstance(value, tuple):
        for place, item in enumerate(value):
            yield from _flatten(item, _child(path, place))
    elif value is not None:
        yield path, value


def _rebuild(kind: Any, path: str, arrays: Mapping[str, Any]) -> Any:
    def stored(name: str) -> bool:
        return name in arrays or any(key.startswith(f"{name}.") for key in arrays)

    if get_origin(kind) is UnionType:
        return _rebuild(get_args(kind)[0], path, arrays) if stored(path) else None
    if get_origin(kind) is tuple:
        paths = takewhile(stored, (_child(path, place) for place in count()))
        return tuple(_rebuild(get_args(kind)[0], own, arrays) for own in paths)
    if isinstance(kind, type) and is_dataclass(kind):
        types = _field_types(kind)
        return kind(*(_rebuild(types[f.name], _child(path, f.name), arrays) for f in fields(kind)))
    return arrays[path].item() if kind in (int, float, str) else arrays[path]


def _child(path: str, name: str | int) -> str:
    return f"{path}.{name}" if path else str(name)
