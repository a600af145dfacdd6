"""Replace each comment `<!-- api: MODULE -->` by its exported names, functions first."""

import importlib
import inspect
import re

FIRST = ["factor", "st", "group", "synthesize", "Factorization", "STDecomposition", "Word", "Group"]
# Users get these from functions. Their constructors, and their base classes, are internal.
RESULTS = {"Factorization", "STDecomposition", "QubitCircuit", "QuditCircuit"}
OPTIONS = """
    options:
      heading_level: 3"""
RESULT_OPTIONS = """
      inherited_members: true
      merge_init_into_class: false
      show_bases: false"""


def on_page_markdown(markdown, **_):
    return re.sub(r"<!-- api: ([\w.]+) -->", lambda match: section(match[1]), markdown)


def section(path):
    module = importlib.import_module(path)

    def rank(name):
        thing = getattr(module, name)
        is_error = inspect.isclass(thing) and issubclass(thing, Exception)
        return is_error, not inspect.isroutine(thing), [*FIRST, name].index(name), name

    entries = [
        f"::: {path}.{name}{OPTIONS}{RESULT_OPTIONS if name in RESULTS else ''}"
        for name in sorted(module.__all__, key=rank)
    ]
    return "\n\n".join([f"## `{path}`", inspect.getdoc(module), *entries])
