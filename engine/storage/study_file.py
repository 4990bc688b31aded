"""`study.toml`, read and written."""

import tomllib
from collections.abc import Mapping
from typing import Any

import tomli_w

from engine.core.errors import InputError, suggestion
from engine.core.method import Method
from engine.core.study.source import COMMON_KEYS, TableSource
from engine.core.study.study import STUDY_FORMAT, Settings, Study

STUDY_FILE = "study.toml"


def parse_study(content: bytes, file: str, methods: Mapping[str, Method[Any]]) -> Study:
    """A checked study, or an error that names the file and the key."""
    try:
        values = tomllib.loads(_text(content))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file} is not a valid study file: {error}. Put text in quotation marks, and write paths with /."
        ) from None
    if isinstance(version := values.get("format"), int) and version > STUDY_FORMAT:
        raise InputError(
            f"{file} is in format {version}, and this Wearcast reads up to format {STUDY_FORMAT}. Update Wearcast."
        )
    name = values.get("method")
    if not name and "include" in values and not values.keys() & {"tables", "by", "model", "candidates"}:
        return Study.checked({**values, "method": "", "model": Settings()}, file)
    if not isinstance(name, str) or name not in methods:
        cause = "names no `method`" if name is None else f'asks for the method "{name}", which does not exist'
        raise InputError(f"{file} {cause}. {suggestion(str(name or ''), methods)}")
    method = methods[name]
    tables = [spec.name for spec in method.tables]
    for table in values["tables"] if isinstance(values.get("tables"), dict) else ():
        if table not in tables:
            raise InputError(f'{file}: the {name} method takes no table "{table}". {suggestion(table, tables)}')
    study = Study.checked(
        {**values, "model": method.settings.checked(values.get("model", {}), f"{file}, [model]")}, file
    )
    for spec in method.tables:
        special = [key for key in TableSource.model_fields if key not in (*COMMON_KEYS, *spec.keys)]
        if spec.name in study.tables and (foreign := [key for key in special if getattr(study.tables[spec.name], key)]):
            raise InputError(f'{file}, tables.{spec.name}: "{foreign[0]}" does not apply to this table. Remove it.')
    if "work_orders" in study.tables:
        study = _of_raw_orders(study, file)
    for scenario in study.scenarios:
        scenario.applied_to(study.plan, file)
    for candidate in study.candidates:
        candidate.applied_to(study.model, file)
    return study


def _of_raw_orders(study: Study, file: str) -> Study:
    """Its parts come from the texts, so it is a plant whether or not it says so."""
    if others := [name for name in ("lives", "history") if name in study.tables]:
        raise InputError(f'{file}: "work_orders" and "{others[0]}" both tell how long parts last. Keep one of them.')
    return study.changed(by=study.by or "part", competing=False)


def _text(content: bytes) -> str:
    """Notepad and PowerShell save with a byte-order mark, in UTF-16, or in the Windows code page."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def study_bytes(study: Study) -> bytes:
    """A study as TOML, with every default written out, so that the record does not change if a default does."""
    values = study.model_dump(exclude_none=True)
    values["labels"] = study.labels.model_dump(exclude_none=True, exclude_defaults=True)
    for section in (values, values["model"], values["plan"], values["export"], *values["tables"].values()):
        for key in [key for key, value in section.items() if value in ({}, ()) and key != "failed"]:
            del section[key]
    if not study.method:
        values["include"] = study.include
    return tomli_w.dumps(values).encode()
