"""Lint for the docstrings of the public API.

    python tests/support/docstrings.py

Every call has numpydoc Parameters that match its signature, and Returns. Every property has a
docstring. Every public name has an example, and every example runs as a user would paste it.
"""

import ast
import builtins
import doctest
import inspect
import sys
import warnings
from functools import cached_property
from typing import NoReturn, Protocol

import surface

_NOTHING = (None, "None", NoReturn, "NoReturn")


def documented():
    """Yield (name, member, whether it needs an example), once for a member that classes share."""
    named, seen = surface.public_objects(), set()
    for name, member in (named | surface.public_members()).items():
        is_code = callable(member) or isinstance(member, property | cached_property)
        # A class's docstring says how it is indexed.
        if is_code and "__" not in name and id(member) not in seen:
            seen.add(id(member))
            yield name, member, name in named


def faults(member, *, needs_example=False):
    """Return what is wrong with one docstring."""
    from numpydoc.docscrape import NumpyDocString, ParseError

    if not (text := inspect.cleandoc(member.__doc__ or "")):
        return ["has no docstring"]
    try:
        with warnings.catch_warnings(action="error"):
            parsed = NumpyDocString(text)
    except (ParseError, ValueError, UserWarning) as error:
        return [f"is not numpydoc: {str(error).splitlines()[0]}"]
    found = [] if len(parsed["Summary"]) == 1 else ["needs a summary of one line"]
    if callable(member):
        found += _parameter_faults(member, parsed)
    if callable(member) and not inspect.isclass(member):
        returns = inspect.signature(member).return_annotation not in _NOTHING
        if returns != bool(parsed["Returns"]):
            found.append("has no Returns" if returns else "has Returns, but returns nothing")
        if any(not entry.desc for entry in parsed["Returns"]):
            found.append("does not describe what it returns")
    if needs_example and not any(">>>" in line for line in parsed["Examples"]):
        found.append("has no Examples")
    return found + example_faults(text)


def _parameters(member):
    if inspect.isclass(member):
        is_internal = (member.__init__.__doc__ or "").startswith("Internal")
        if is_internal or issubclass(member, BaseException) or Protocol in member.__bases__:
            return []
        member = member.__init__
    names = inspect.signature(member).parameters
    return [name for name in names if name not in ("self", "cls") and not name.startswith("_")]


def _names(entries):
    return [name.strip(" *\\") for entry in entries for name in entry.name.split(",")]


def _parameter_faults(member, parsed):
    wanted, entries = _parameters(member), parsed["Parameters"]
    if inspect.isclass(member) and not entries:
        # A result, which a function makes. Its fields are for reading.
        missing = [name for name in wanted if name not in _names(parsed["Attributes"])]
        return [f"has {', '.join(missing)} in neither Parameters nor Attributes"] * bool(missing)
    found = []
    if _names(entries) != wanted:
        found.append(f"documents ({', '.join(_names(entries))}) but takes ({', '.join(wanted)})")
    for entry in entries:
        if not entry.type and "*" not in entry.name:
            found.append(f"gives {entry.name} no type")
        if not entry.desc:
            found.append(f"does not describe {entry.name}")
    return found


def example_faults(text):
    """Doctest lends an example its module's names, so a passing one may still fail when pasted."""
    source = "".join(example.source for example in doctest.DocTestParser().get_examples(text))
    used, bound = set(), set(dir(builtins))
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Name(id=name, ctx=ast.Load()):
                used.add(name)
            case ast.alias(name=name, asname=alias):
                bound.add(alias or name.partition(".")[0])
            case ast.ImportFrom(module=module) if module.startswith("fragui"):
                return ["has an example that does not use fragui.X after `import fragui`"]
            case ast.Name(id=name) | ast.arg(arg=name) | ast.ExceptHandler(name=name):
                bound.add(name)
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                bound.add(name)
    if source and "fragui" not in bound:
        return ["has an example without `import fragui`"]
    if "+SKIP" in text:
        return ["has an example that is skipped"]
    return [f"has an example that never defines {name}" for name in sorted(used - bound)]


def main():
    found = [
        f"{name} {fault}"
        for name, member, is_named in documented()
        for fault in faults(member, needs_example=is_named)
    ]
    print("\n".join(found) or "The public docstrings are complete.")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
