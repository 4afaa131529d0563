"""Every public name, signature and flag. A line may be added to public_api.txt, but a program
written against any line must keep working. Run this file to print the current list."""

import inspect

import capgen
from capgen._cli.options import parser
from support import ROOT


def signature(function):
    found = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty)
        for p in found.parameters.values()
        if not p.name.startswith("_")
    ]
    return str(found.replace(parameters=bare, return_annotation=found.empty))


def described(name, value):
    if inspect.isfunction(value):
        yield name + signature(value)
        return
    yield name
    if not inspect.isclass(value):
        return
    if value in (capgen.Space, capgen.Sampler, capgen.Table, capgen.CompactCapacities):
        yield name + signature(value)
    members = {*vars(value), *getattr(value, "__dataclass_fields__", ())}
    if value is capgen.SmaaResult:
        members |= set(vars(capgen.smaa([[1]], size=1)))
    for member in sorted(m for m in members if not m.startswith("_")):
        yield from described(f"{name}.{member}", vars(value).get(member))


def surface():
    for name in capgen.__all__:
        yield from described(name, getattr(capgen, name))
    yield from described("reference.sample", capgen.reference.sample)
    for command, options in parser()._subparsers._group_actions[0].choices.items():
        for action in options._actions:
            yield f"capgen {command} {' '.join(action.option_strings) or action.metavar}"


def test_the_public_surface_is_the_listed_one():
    assert list(surface()) == (ROOT / "tests/public_api.txt").read_text().splitlines()


def test_nothing_else_is_exposed():
    assert {name for name in vars(capgen) if not name.startswith("_")} == set(capgen.__all__)


def test_the_manual_mentions_every_name_and_flag():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8") + (
        ROOT / "docs/command.md"
    ).read_text(encoding="utf-8")
    flags = {line.split()[-1] for line in surface() if line.startswith("capgen ")}
    assert [word for word in [*capgen.__all__, *flags] if word not in manual] == []


if __name__ == "__main__":
    print("\n".join(surface()))
