"""Print what the package offers, a line for each fact. internal/dev/promise holds them against its file.

A change that breaks no script, such as a further parameter with a default, only adds lines.
"""

import ast
import dataclasses
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from inspect import Parameter

# Those that a script uses through syntax. The others vary with Python's version.
OPERATORS = {"__bool__", "__call__", "__contains__", "__enter__", "__eq__", "__exit__"}
OPERATORS |= {"__getitem__", "__hash__", "__iter__", "__len__", "__next__"}


def is_public(name):
    return not name.startswith("_")


def is_ours(kind):
    return kind.__module__.split(".")[0] == "slmrun"


def describe_module(name):
    module = importlib.import_module(name)
    yield f"module {name}"
    for member in module.__all__:
        value = getattr(module, member)
        if inspect.isclass(value):
            yield from describe_class(f"{name}.{member}", value)
        elif callable(value):
            yield from describe_calls(f"{name}.{member}", parameters_of(value))
        else:
            yield f"value {name}.{member}"
    for inner in pkgutil.iter_modules(getattr(module, "__path__", [])):
        if inner.name == "__main__":
            yield from describe_command(name)
        elif is_public(inner.name):
            yield from describe_module(f"{name}.{inner.name}")


def describe_command(name):
    usage = subprocess.check_output([sys.executable, "-B", "-m", name, "--help"], text=True)
    for flag in re.findall(r"(?<!\S)--[\w-]+", usage):
        yield f"command python -m {name} {flag}"


def describe_class(name, kind):
    ours = [base for base in kind.__mro__ if is_ours(base)]
    members = {member: value for base in reversed(ours) for member, value in vars(base).items()}
    if getattr(kind, "_is_protocol", False):
        yield describe_protocol(name, members)
        return
    yield f"class {name}"
    for base in kind.__mro__[1:-1]:
        if is_public(base.__name__):
            yield f"class {name} is {base.__name__}"
    if "__init__" in members:
        yield from describe_calls(name, parameters_of(kind))
    for member, value in members.items():
        if member in OPERATORS and value is not None:
            yield f"operator {name}.{member}"
        elif is_public(member) and callable(getattr(kind, member)):
            skipped = 1 if inspect.isfunction(value) else 0  # self
            yield from describe_calls(f"{name}.{member}", parameters_of(getattr(kind, member))[skipped:])
        elif is_public(member):
            yield f"attribute {name}.{member}"
    for base in ours:
        yield from (f"attribute {name}.{member}" for member in attributes_of(base) if is_public(member))


def describe_protocol(name, members):
    """Give it one line, since a further member or parameter breaks the devices that users have written."""
    asked = [
        f"{member}({', '.join(p.name for p in parameters_of(value)[1:])})" if callable(value) else member
        for member, value in sorted(members.items())
        if is_public(member)
    ]
    return f"protocol {name}: {'; '.join(asked)}"


def attributes_of(kind):
    """Yield the fields of a class, and whatever its methods assign to self."""
    if dataclasses.is_dataclass(kind):
        yield from (field.name for field in dataclasses.fields(kind))
    for node in ast.walk(ast.parse(inspect.getsource(kind))):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            yield node.attr


def parameters_of(function):
    return list(inspect.signature(function).parameters.values())


def describe_calls(name, parameters):
    """Yield each way to call by position, and each keyword and default."""
    placed = [p for p in parameters if p.kind in (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)]
    needed = [f"{p.name}=" for p in parameters if p.kind == Parameter.KEYWORD_ONLY and p.default is p.empty]
    for count in range(sum(p.default is p.empty for p in placed), len(placed) + 1):
        yield f"call {name}({', '.join([p.name for p in placed[:count]] + sorted(needed))})"
    for p in parameters:
        if p.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY):
            yield f"keyword {name} {p.name}"
        elif p.kind != Parameter.POSITIONAL_ONLY:
            yield f"variadic {name} {'*' if p.kind == Parameter.VAR_POSITIONAL else '**'}"
        if p.default is not p.empty:
            yield f"default {name} {p.name} = {p.default!r}"


if __name__ == "__main__":
    print(*sorted(set(describe_module("slmrun"))), sep="\n")
