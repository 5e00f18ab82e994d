"""A parameter file to checked parameters."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, ValidationError

from cedent import limits
from cedent.errors import FileError, InputError, refuse, suggest
from cedent.inputs import defaults, given, yaml_file
from cedent.inputs.overrides import followed_by, overridden
from cedent.inputs.schema import OF_A_COMPANY_ALONE, STUDIES, Alm, CompanyFile, Parameters
from cedent.inputs.source import RECORD_FORMAT, Source, readable
from cedent.inputs.yaml_file import Place
from cedent.notices import Notice
from cedent.reading.encoding import decode
from cedent.stages import Stages
from cedent.vocabulary import COMPANY, REPORTS

MANIFEST = "record.json"
RECORD_PARAMETERS = "parameters.yml"
_MAPPING = "the parameters"
Given = str | Path | Mapping[str, Any] | Source


@dataclass
class Unchecked:
    """A parameter file's values before the schema has seen them."""

    values: dict[str, Any]
    lines: dict[Place, int]
    source: Source
    overrides: dict[str, Any]
    judgement: dict[str, Any] = field(default_factory=dict)  # the changes in that file

    @property
    def is_company(self) -> bool:
        """A study of the user's own may have a key `company` too."""
        return COMPANY in self.values and self.values["study"] in (*REPORTS, COMPANY)

    @property
    def is_ours(self) -> bool:
        return self.is_company or self.values["study"] in STUDIES


def load(params: Given, overrides: Mapping[str, Any] | None = None, schema: type[Parameters] | None = None) -> Any:
    """Read and check a parameter file or a mapping of its keys, and return the study's parameters.

    `overrides` maps dotted keys to values, and `schema` is the study's by default. A data frame goes wherever a file
    does.

    >>> keys = {"study": "reserving", "triangle": {"file": "paid.csv"}}
    >>> load(keys, {"tail": 1.05}).tail
    1.05
    """
    return checked(read(params, overrides), schema)


def reports_of(raw: Unchecked) -> dict[str, dict[str, Any]]:
    """Each report of a company's whole review, with the overrides that make it. Empty for any other parameters."""
    if not (raw.is_company and raw.values["study"] == COMPANY):
        return {}
    whole = checked(raw)
    assert isinstance(whole, CompanyFile)
    return {study: raw.overrides | {"study": study} for study in whole.studies}


def _source_of(params: Given) -> Source:
    if isinstance(params, Source):
        return replace(params, notes=[], notices=[], frames=dict(params.frames), stages=Stages(params.stages))
    if isinstance(params, Mapping):
        source = Source(Path.cwd() / _MAPPING, _MAPPING)
        values = given.written(params, source.frames)
        source.text = yaml.safe_dump(values, allow_unicode=True, sort_keys=False, width=10**6).encode()
        return source
    if not isinstance(params, str | os.PathLike):
        raise InputError(
            f"A {type(params).__name__} is no set of parameters. Give a file's path, or a mapping of keys."
        )
    path = Path(params)
    if not path.exists() and path.parts[:1] == ("..",) and Path(*path.parts[1:]).exists():
        path = Path(*path.parts[1:])  # a notebook's default, seen from the workspace and not from notebooks/
    return Source(path.absolute(), readable(path))


def read(params: Given, changes: Mapping[str, Any] | None = None) -> Unchecked:
    source = _source_of(params)
    path, overrides = source.path, given.written(changes or {}, source.frames)
    if path.name == RECORD_PARAMETERS and (path.parent / MANIFEST).is_file():
        manifest = read_manifest(path.parent)
        source.label = manifest["label"]
        source.stored = {written: source.path.parent / copy for written, copy in manifest["files"].items()}
        source.record_format, source.defaults = manifest["format"], defaults.of_record(manifest)
        overrides = followed_by(manifest["overrides"], overrides)
    source.overrides = overrides
    return _parsed(source, overrides)


def read_named(source: Source, key: str, written: str, study: str) -> Unchecked:
    """A parameter file that another names under `key`. It is read with the same defaults, and from the same record."""
    if (path := source.locate(written)) is None:
        raise source.error(key, f"there is no file {source.name(written)}. Paths are relative to the parameter file.")
    own = Source(path, source.name(written), source.stored, source.record_format, source.defaults, (source, written))
    own.stages = source.stages
    raw = _parsed(own, {})
    if raw.values["study"] == "alm":
        raise source.error(
            key, f"{own.label} is itself an ALM file, so the references would loop. Name a {study} file."
        )
    if raw.values["study"] != study:
        raise source.error(key, f"{own.label} is for the study '{raw.values['study']}'. Name a {study} file.")
    return raw


def _parsed(source: Source, overrides: dict[str, Any]) -> Unchecked:
    path = source.path
    try:
        if source.text is None and path.stat().st_size > limits.PARAMETER_BYTES:
            raise source.error("", f"is over {limits.PARAMETER_BYTES // 2**20} MB, too large for a parameter file.")
        source.text = path.read_bytes() if source.text is None else source.text
        text, encoding = decode(source.text)
    except (OSError, UnicodeDecodeError) as error:
        why = "no such file" if isinstance(error, FileNotFoundError) else "cannot be read as a text file"
        raise source.error("", f"{why}. Name a YAML parameter file.") from None
    if not re.fullmatch(r"UTF-[\dLBE-]+", encoding):
        source.warn(
            f"The parameter file was read as {encoding}.",
            mend="If a name looks garbled, save the file as UTF-8.",
            reader="actuary",
        )
    values, lines = yaml_file.parse(text, source.label, strict=source.stored is None)
    if not isinstance(values, dict):
        raise source.error("", "holds no keys. Start it with a line such as `study: reserving`.")
    judgement = _judgement(source, overrides.get("judgement", values.get("judgement")))
    values = overridden(_without_blanks(values), judgement, source.name(str(values.get("judgement"))))
    values = overridden(values, overrides, source.label)
    if COMPANY in values:
        values.setdefault("study", COMPANY)
    if not isinstance(values.get("study"), str):
        raise source.error("study", f"is missing. Add it. {suggest('', STUDIES)}")
    return Unchecked(values, {} if source.label == _MAPPING else lines, source, overrides, judgement)


def kept_changes(text: bytes, label: str) -> tuple[dict[str, Any], dict[Place, int]]:
    """The dotted keys in a file of judgement, and the line of each."""
    try:
        changes, lines = yaml_file.parse(decode(text)[0], label)
    except UnicodeDecodeError:
        raise FileError(f"{label}: cannot be read as a text file. Save it as UTF-8.") from None
    if not isinstance(changes or {}, dict) or {"judgement", "study"} & set(changes or {}):
        raise FileError(
            f"{label}: should hold changes such as `lines.motor.tail: 1.05`, and no `study` or `judgement`."
        )
    return changes or {}, lines


def _judgement(source: Source, written: Any) -> dict[str, Any]:
    if not (written and isinstance(written, str)):
        return {}
    if not (path := source.locate(written)):
        mend = "Paths are relative to the parameter file. `Review.keep` writes one."
        raise source.error("judgement", f"there is no file {source.name(written)}. {mend}")
    return kept_changes(path.read_bytes(), source.name(written))[0]


def _without_blanks(values: dict[str, Any]) -> dict[str, Any]:
    """A known key with nothing after it counts as left out. An unknown one stays, to be refused."""
    schemas: list[type[Parameters]] = [*STUDIES.values(), CompanyFile]
    known = {key for schema in schemas for key in schema.model_fields}
    return {key: value for key, value in values.items() if value is not None or key not in known}


def read_manifest(record: Path) -> dict[str, Any]:
    """What a report's record says of itself, checked so that it can point to no file outside the record."""
    try:
        manifest = json.loads((record / MANIFEST).read_text(encoding="utf-8"))
        if manifest["format"] > RECORD_FORMAT:
            raise FileError(f"{record}: a newer cedent wrote this record. Upgrade cedent to open it.")
        copies = [*manifest["files"].values(), *manifest.setdefault("beside", {}).values()]
        copies += manifest.setdefault("copies", {}).keys()
        inside = all((record / copy).resolve().parent == record.resolve() / "inputs" for copy in copies)
        inside = inside and all(re.fullmatch(r"\w+\.\w+", name) for name, _ in manifest.get("outputs", {}).items())
        pins = all(isinstance(block, dict) for block in defaults.of_record(manifest).values())
        if inside and pins and isinstance(manifest["overrides"], dict) and isinstance(manifest["label"], str):
            return manifest
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    raise FileError(f"{record / MANIFEST}: is missing or damaged. Name a folder that `cedent run` wrote.")


def _schema_for(raw: Unchecked, schema: type[Parameters] | None) -> type[Parameters]:
    study = raw.values["study"]
    own = STUDIES.get(study) or (OF_A_COMPANY_ALONE.get(study) if schema is None else None)
    if schema is None and own is None:
        raise raw.source.error("study", f"'{study}' is not a study. {suggest(study, STUDIES)}")
    if schema and own and not (issubclass(schema, own) or issubclass(own, schema)):
        raise raw.source.error("study", f"is '{study}', but this notebook is for another study. Change one of them.")
    return own if own and (schema is None or issubclass(own, schema)) else schema  # type: ignore[return-value]


def checked(raw: Unchecked, schema: type[Parameters] | None = None) -> Parameters:
    """A company file serves any study's notebook, so the `schema` only says which study is meant."""
    if raw.is_company:
        meant = [name for name, own in (STUDIES | OF_A_COMPANY_ALONE).items() if schema and issubclass(schema, own)]
        raw, schema = replace(raw, values=raw.values | {"study": [*meant, raw.values["study"]][0]}), CompanyFile
    else:
        schema = _schema_for(raw, schema)
    try:
        parameters = schema.model_validate(raw.values, context=raw.source.defaults)
    except ValidationError as error:
        refuse(raw.source.label, _faults(error, raw, schema))
        raise
    parameters._source, raw.source.as_of, raw.source.values = raw.source, parameters.as_of, raw.values
    if isinstance(parameters, CompanyFile):
        refuse(
            raw.source.label,
            [
                f"{key}: has no effect, since {why}. Remove it."
                for key, why in parameters.idle_keys(pinned=raw.source.defaults)
            ],
        )
        if not parameters.studies:
            raise raw.source.error(
                "", f"allows no report. That on reinsurance needs {parameters.lacks['reinsurance']}."
            )
        if lacking := parameters.lacks.get(parameters.study):
            raise raw.source.error("study", f"the report '{parameters.study}' needs {lacking}. Add that.")
    for key, why in parameters.idle_keys(pinned=raw.source.defaults):
        fact, mend = f"The key {key} has no effect, since {why}.", "Remove it, or add what it needs."
        raw.source.notice(Notice(fact, mend, reader="actuary", is_idle_key=True))
    return parameters


def _faults(error: ValidationError, raw: Unchecked, schema: type[BaseModel]) -> list[str]:
    faults, meant = [], set()
    # Unknown keys come first, so that a misspelt key is not also reported as missing.
    for fault in sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden"):
        place, kind, value = fault["loc"], fault["type"], fault["input"]
        if kind == "extra_forbidden":
            hint = suggest(str(place[-1]), _keys_at(schema, place[:-1]))
            meant |= {(*place[:-1], key) for key in re.findall("mean '(.*)'", hint)}
            comma = "A comma separates keys: write decimals with a point, and thousands with spaces."
            message = f"is not a key here. {comma if str(place[-1])[:1].isdigit() else hint}"
        elif kind == "missing":
            if place in meant:
                continue
            message = "is missing. Add it."
        elif kind == "literal_error":
            choices = re.findall("'([^']+)'", fault["ctx"]["expected"])
            message = f"'{value}' is not known. {suggest(str(value), choices)}"
        elif kind == "value_error":
            message = str(fault["ctx"]["error"])
        elif kind in ("model_type", "dict_type"):
            message = f"needs keys of its own, not '{value}'. Write it as {{key: value}}."
        elif kind in ("too_long", "too_short", "string_too_long"):
            message = f"{fault['msg'].replace(' after validation', '')}."
        else:
            found = "nothing" if value is None else f"'{str(value)[:60]}'"
            message = f"{fault['msg'].replace('Input should', 'should')}; found {found}."
        faults.append(f"{_where(raw, place)}{message}")
    return list(dict.fromkeys(faults))


def _where(raw: Unchecked, place: Place) -> str:
    if not place:
        return ""
    words = []
    value: Any = raw.values
    for step in place:
        listed = isinstance(value, list) and isinstance(step, int)
        if listed:
            value = value[step]
        else:
            value = value.get(step) if isinstance(value, dict) else None
        if not isinstance(step, int):
            words.append(step)
        elif listed and isinstance(value, dict):
            words.append(str(value.get("name", step)))
    key = ".".join(words)
    for changes, where in ((raw.overrides, "as overridden"), (raw.judgement, f"in {raw.values.get('judgement')}")):
        if any(f"{key}.".startswith(f"{changed}.") or changed.startswith(f"{key}.") for changed in changes):
            return f"{key} ({where}): "
    line = next((raw.lines[place[:depth]] for depth in range(len(place), 0, -1) if place[:depth] in raw.lines), None)
    return f"line {line}, {key}: " if line else f"{key}: "


def _keys_at(schema: type[BaseModel], place: Place) -> list[str]:
    for step in place:
        if step in schema.model_fields:
            schema = next(defaults.blocks_in(schema.model_fields[str(step)].annotation), schema)
    return list(schema.model_fields)


def named_parameter_files(p: Parameters) -> list[tuple[str, str, str]]:
    """For each parameter file that these parameters name: the key, the path as written, and its study."""
    if not isinstance(p, Alm):
        return []
    named = [
        (f"lines.{line.name}.reinsurance", line.reinsurance, "reinsurance") for line in p.lines if line.reinsurance
    ]
    named += [(f"lines.{line.name}.attritional", line.triangle, "reserving") for line in p.lines if line.triangle]
    return named + [
        ("run_off.reserving", written, "reserving") for written in (p.run_off.reserving if p.run_off else [])
    ]


def named_files(raw: Unchecked, p: Parameters | None = None) -> dict[str, Path]:
    """Every file that the parameters name, and that the parameter files among them name, by its path as written."""
    files = raw.source.files_in(raw.values)
    if getattr(p, "last_review", None) and raw.values["study"] in ("reserving", COMPANY):
        from cedent.inputs.last_review import reports  # here, so that checking a file stays quick

        files |= raw.source.files_in(list(reports(p)))
    for reference in named_parameter_files(p) if p else []:
        inner = read_named(raw.source, *reference)
        own = inner.source.files_in(inner.values | {"published": None})
        files |= {inner.source.seen_from_above(written): path for written, path in own.items()}
    return files
