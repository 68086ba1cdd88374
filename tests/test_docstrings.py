"""Public docstrings are numpydoc, and agree with the signatures."""

import inspect
import re

import pytest

import nonnull

HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
ENTRY = re.compile(r"^(\S.*)((?:\n {4}.*)*)", re.MULTILINE)
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (nonnull, nonnull.baselines, nonnull.theory)
    for name in module.__all__
}
CLASSES = {name: thing for name, thing in PUBLIC.items() if inspect.isclass(thing)}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)} | {
    f"{name}.{method_name}": method
    for name, cls in CLASSES.items()
    for method_name, method in inspect.getmembers(cls, inspect.isroutine)
    if not method_name.startswith("_") and getattr(method, "__module__", "").startswith("nonnull")
}


def entries(thing, section):
    """The first line of each entry in a section. Each must have an indented description."""
    _, *parts = HEADING.split(inspect.getdoc(thing) or "")
    found = ENTRY.findall(dict(zip(parts[::2], parts[1::2], strict=True)).get(section, ""))
    assert [line for line, description in found if not description] == []
    return [line for line, _ in found]


def documented_names(thing, section):
    """From entries of the form `name : type` or `name, other : type`."""
    lines = entries(thing, section)
    assert [line for line in lines if not re.fullmatch(r"[\w*]+(, [\w*]+)* : \S.*", line)] == []
    return [name.lstrip("*") for line in lines for name in line.partition(" : ")[0].split(", ")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_and_its_result(name):
    function = FUNCTIONS[name]
    signature = inspect.signature(function)
    assert inspect.getdoc(function)
    assert documented_names(function, "Parameters") == [
        parameter for parameter in signature.parameters if parameter != "self"
    ]
    assert bool(entries(function, "Returns")) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", CLASSES)
def test_a_family_documents_its_parameters_and_a_result_its_attributes(name):
    cls = CLASSES[name]
    attributes = documented_names(cls, "Attributes")
    assert set(attributes) <= {*dir(cls), *getattr(cls, "__dataclass_fields__", ())}
    if issubclass(cls, nonnull.Family):
        assert documented_names(cls, "Parameters") == list(inspect.signature(cls).parameters)
    elif not issubclass(cls, Exception):
        assert attributes
