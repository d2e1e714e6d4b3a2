"""JSON: a list of flat records, or the points of GeoJSON."""

import json
import re
from typing import Any

from ...errors import InputError
from ...support.labels import quote
from ..options import require_cells
from .sheet import Sheet
from .typed import from_columns

Record = dict[str, Any]
_FLAT = 'Give a flat record for each row, as [{"origin": "A", "destination": "B", "amount": 5}, ...].'
_COORDINATE = re.compile(r"lat(itude)?|lo?ng|lon(gitude)?|x|y", re.IGNORECASE)


def from_json(text: str, name: str) -> Sheet:
    """Records: a list of objects, perhaps inside another object, or an object on each line."""
    document = _parsed(text, name)
    records, form = _records(document, name), "JSON"
    if any(record.get("type") == "Feature" for record in records) and all("geometry" in each for each in records):
        axes = _axes(document)
        records, form = [_point(feature, axes, f"{name}, row {at}") for at, feature in enumerate(records, 1)], "GeoJSON"
    records = list(map(_flat, records))
    nested = [key for key, cell in records[0].items() if _holds_rows(cell)]
    if nested and len(records[0]) - len(nested) < 2:
        raise InputError(f"{name}: this is nested JSON, with a list inside each {quote(nested[0])}. {_FLAT}")
    keys = list(dict.fromkeys(key for record in records for key in record))
    require_cells(len(keys) * len(records), name)
    columns = [([key], [record.get(key) for record in records]) for key in keys]
    return from_columns(name, "frame", columns).in_format(form)


def _parsed(text: str, name: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not valid JSON ({error}). Check that the file is whole.") from None


def _records(document: Any, name: str) -> list[Record]:
    if isinstance(document, dict):
        lists = [each for each in document.values() if _are_records(each)]
        is_flat = not any(isinstance(each, list | dict) for each in document.values())
        if is_flat or document.get("type") == "Feature":
            return [document]
        document = lists[0] if len(lists) == 1 else document
    if not _are_records(document):
        raise InputError(f"{name}: this is nested JSON, or else it holds no single list of records. {_FLAT}")
    return document


def _are_records(found: Any) -> bool:
    return isinstance(found, list) and len(found) > 0 and all(isinstance(record, dict) for record in found)


def _holds_rows(cell: Any) -> bool:
    return isinstance(cell, list) and any(isinstance(item, list | dict) for item in cell)


def _flat(record: Record) -> Record:
    """A record whose inner objects are spread out, under keys such as "origin.name"."""
    flat, waiting = {}, list(record.items())
    for key, cell in waiting:
        if isinstance(cell, dict):
            waiting += [(f"{key}.{inner}", value) for inner, value in cell.items()]
        else:
            flat[key] = cell
    return flat


def _axes(document: Any) -> tuple[str, str]:
    """GeoJSON is in degrees, unless it names a projection in the way of its first edition."""
    system = document.get("crs") if isinstance(document, dict) else None
    return (
        ("x", "y")
        if system and not re.search(r"CRS84|\b(4326|4258|4269)\b", str(system))
        else ("longitude", "latitude")
    )


def _point(feature: Record, axes: tuple[str, str], place: str) -> Record:
    """A feature's properties and position. The geometry counts, even if the properties give a position too."""
    geometry = feature["geometry"] or {"type": "Point", "coordinates": []}
    shape = geometry.get("type") if isinstance(geometry, dict) else geometry
    if shape != "Point" or not isinstance(geometry, dict) or not isinstance(geometry.get("coordinates"), list):
        raise InputError(f"{place}: the geometry is a {quote(shape)} and no point. Give a point for each place.")
    record = {"id": feature["id"]} if "id" in feature else {}
    if isinstance(properties := feature.get("properties"), dict):
        record |= {key: cell for key, cell in properties.items() if not _COORDINATE.fullmatch(key)}
    return record | dict(zip(axes, geometry["coordinates"], strict=False))
