"""Read, merge and validate the config, with one plain message for what is wrong."""

import difflib
import typing
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, ValidationError

from nonnull.study.config.schema import FORMAT_VERSION, Config
from nonnull.study.sweep import Plain

_LARGEST_FILE = 2**20


class ConfigError(ValueError):
    """The config cannot be used."""


class _TextLoader(yaml.BaseLoader):
    """Leaves every value as text, as `--config` does, and refuses a key given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"{key.value} is given twice; keep one", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        mapping = super().construct_mapping(node, deep)
        inherited = mapping.pop("<<", [])
        for other in inherited if isinstance(inherited, list) else [inherited]:
            mapping = (other if isinstance(other, dict) else {"<<": other}) | mapping
        return mapping


def read_config(path: Path) -> Plain:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise ConfigError(f"{path} is over 1 MB, which is too large for a config")
        values = yaml.load(path.read_bytes(), _TextLoader)
    except OSError as error:
        raise ConfigError(f"cannot read {path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
        raise ConfigError(f"{path}{line}: {error.problem}{hint}") from None
    except yaml.YAMLError:
        raise ConfigError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    if values and not isinstance(values, dict):
        raise ConfigError(f"{path} must hold lines of the form 'key: value'")
    return values or {}


def load_config(layers: Iterable[Plain]) -> Config:
    """Later layers override earlier ones, key by key."""
    merged: Plain = {}
    for layer in layers:
        merged = _merge(merged, layer)
    stated = str(merged.get("format_version", FORMAT_VERSION))
    if stated.isdigit() and int(stated) > FORMAT_VERSION:
        raise ConfigError(
            f"format_version: this nonnull reads up to {FORMAT_VERSION}, got {stated}; upgrade it"
        )
    try:
        return Config.model_validate(merged)
    except ValidationError as error:
        # A misspelt key often explains the other complaints.
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise ConfigError(_describe(dict(first))) from None


def suggest(name: str, known: Iterable[str]) -> str:
    choices = sorted(known)
    close = difflib.get_close_matches(name.strip().lower(), choices, n=1, cutoff=0.6)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices[:30])}"


def _merge(base: Plain, override: Plain) -> Plain:
    merged = dict(base)
    for key, value in override.items():
        old: Any = base.get(key)
        both = isinstance(old, dict) and isinstance(value, dict)
        merged[key] = _merge(old, value) if both and _same_kind(old, value) else value
    return merged


def _same_kind(old: Any, new: Plain) -> bool:
    """One distribution's or family's parameters mean nothing to another, or to a range."""
    renamed = any(key in new and new[key] != old.get(key) for key in ("distribution", "name"))
    return not renamed and not ("distribution" in old and "steps" in new)


def _describe(problem: Plain) -> str:
    place = [str(part) for part in problem["loc"] if not str(part).startswith("[")]
    # A single value is read as a list of one, and its position would only confuse.
    if isinstance(problem["loc"][-1], int):
        place.pop()
    key, kind, given = ".".join(place), problem["type"], problem["input"]
    if kind == "extra_forbidden":
        return f"{key}: unknown key; {suggest(place[-1], _keys_at(place[:-1]))}"
    if kind == "missing":
        return f"{key}: this key is needed"
    if kind == "value_error":
        return f"{key}: {problem['ctx']['error']}"
    if problem["loc"][-1] == "[key]" or (kind, place[-1]) == ("string_pattern_mismatch", "name"):
        return f"{key}: a name must start with a letter, and hold only letters, digits, _ and -"
    if kind in ("model_type", "dict_type"):
        return f"{key}: must be a block of 'key: value' lines, got {given!r}"
    if kind == "list_type":
        return f"{key}: must be a list, with '- ' before each entry, got {given!r}"
    if kind == "string_type" and isinstance(given, bool):
        return f"{key}: YAML read this as {given}; put it in quotes"
    if kind == "too_short":
        return f"{key}: needs at least one value"
    return f"{key}: {problem['msg'].replace('Input should', 'must')}, got {given!r}"


def _keys_at(place: Sequence[str]) -> list[str]:
    model: type[BaseModel] = Config
    parts = iter(place)
    for part in parts:
        annotation = model.model_fields[part].annotation
        if any(typing.get_origin(kind) in (dict, list) for kind in _nested(annotation)):
            next(parts)
        model = next(
            kind
            for kind in _nested(annotation)
            if isinstance(kind, type) and issubclass(kind, BaseModel)
        )
    return list(model.model_fields)


def _nested(annotation: Any) -> list[Any]:
    return [annotation, *(kind for arg in typing.get_args(annotation) for kind in _nested(arg))]
