"""Every public function, class and method has a full docstring in NumPy's style."""

import doctest
import inspect
import warnings

import capgen
import pytest
from numpydoc.docscrape import NumpyDocString

# Users only receive these classes, so their docstrings list attributes in place of parameters.
RESULTS = "AuditResult Decision IrngBounds Outer Question SmaaResult Spread Volume"
WITHOUT_PARAMETERS = f"{RESULTS} Constraint Form ConvergenceWarning InputWarning MethodError"
CANNOT_FAIL = ("Space.orness", "Outer.space")


def public():
    named = {name: getattr(capgen, name) for name in capgen.__all__ if name != "reference"}
    named |= {name: getattr(capgen.learn, name) for name in capgen.learn.__all__}
    for name, value in (named | {"reference.sample": capgen.reference.sample}).items():
        yield name, value
        for member in dir(value) if inspect.isclass(value) else ():
            item = inspect.getattr_static(value, member)
            function = getattr(item, "fget", None) or getattr(item, "func", item)
            is_own = inspect.isfunction(function) and function.__module__.startswith("capgen")
            if is_own and not member.startswith("_"):
                yield f"{name}.{member}", item


def listed(doc, section):
    entries = (entry.name for entry in doc[section] if entry.desc)
    return {name.strip("* ") for names in entries for name in names.split(",")}


def lacking(name, value):
    doc = NumpyDocString(inspect.getdoc(value) or "")
    if not "".join(doc["Summary"]):
        yield "a summary"
    if not (inspect.isfunction(value) or inspect.isclass(value)):
        return
    if ">>>" not in "".join(doc["Examples"]):
        yield "an example"
    if name not in WITHOUT_PARAMETERS.split():
        given = {p for p in inspect.signature(value).parameters if p != "self" and p[0] != "_"}
        yield from sorted(given ^ listed(doc, "Parameters"))
    if name in RESULTS.split() and not doc["Attributes"]:
        yield "its attributes"
    if inspect.isfunction(value):
        if inspect.signature(value).return_annotation != "None" and not doc["Returns"]:
            yield "its result"
        if name not in CANNOT_FAIL and not doc["Raises"]:
            yield "its errors"


@pytest.mark.parametrize(("name", "value"), list(public()), ids=[name for name, _ in public()])
def test_a_docstring_is_complete_and_its_example_runs(name, value):
    assert list(lacking(name, value)) == []
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(value), {}, name, None, None)
    with warnings.catch_warnings():
        assert doctest.DocTestRunner().run(example).failed == 0


def test_a_thin_docstring_would_be_seen():
    def thin(size):
        """Draws."""

    assert list(lacking("thin", thin)) == ["an example", "size", "its result", "its errors"]
