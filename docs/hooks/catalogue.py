"""Replace each comment `<!-- table: NAME -->` by a table made from the code and the registry."""

import inspect
import re

import sympy

import classgroups as cg
from classgroups.registry import registry
from classgroups.testing import field_rules, group_rules, strategy_rules
from classgroups.toolkit import as_field

NAMED = ["RR", "CC", "QQ", "GF(2)", "GF(7)", "GF(2^127-1)", "GF(9)", "GF(2^64)", "ZZ", "Z/12"]
FIELDS = {f'"{name}"': name for name in [*NAMED, "symbolic"]} | {
    "sympy.QQ_I": sympy.QQ_I,
    "sympy.RealField(200)": sympy.RealField(200),
}


def on_page_markdown(markdown, **_):
    return re.sub(r"<!-- table: (\w+) -->", lambda match: table(*TABLES[match[1]]()), markdown)


def table(heading, *rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, ["---"] * len(heading), *rows])


def code(names):
    return ", ".join(f"`{name}`" for name in names)


def summary(thing):
    return " ".join(inspect.getdoc(thing).split("\n\n")[0].split())


def ours():
    return [plugin for plugin in registry().plugins if plugin.distribution == "classgroups"]


def our_groups():
    return sorted(
        (kind for plugin in ours() for kind in plugin.groups),
        key=lambda kind: kind.name != "symplectic",
    )


def instance(kind, field):
    try:
        return cg.group(kind.name, 4, field)
    except (cg.InvalidInputError, cg.UnsupportedError):
        return None


def groups():
    yield ["Group", "Members", "Named forms", "Generators"]
    for kind in our_groups():
        made = filter(None, (instance(kind, field) for field in NAMED))
        kinds = dict.fromkeys(each.kind for group in made for each in group.generators)
        link = f"[`{kind.name}`](../groups/{kind.name}.md)"
        yield [link, summary(kind), code(kind.named_forms), code(kinds)]


def strategies():
    yield ["Group", "Strategy", "Priority", "What it is"]
    for kind in our_groups():
        offered = [each for plugin in ours() for each in plugin.strategies]
        for each in sorted(offered, key=lambda each: -each.priority):
            if each.group == kind.name:
                yield [kind.name, f"`{each.name}`", str(each.priority), summary(each)]


def fields():
    yield ["`field=`", "Exact", "Compiled", *(kind.name for kind in our_groups())]
    for label, given in FIELDS.items():
        field = as_field(given)
        facts = ["yes" if fact else "no" for fact in (field.is_exact, field.native is not None)]
        made = [instance(kind, field) for kind in our_groups()]
        yield [f"`{label}`", *facts, *(code(cg.strategies(g)) if g else "none" for g in made)]


def rules():
    yield ["For a", "Rule", "Demands"]
    for subject, module in (
        ("group", group_rules),
        ("strategy", strategy_rules),
        ("field", field_rules),
    ):
        yield from ([subject, f"`{rule.__name__}`", summary(rule)] for rule in module.RULES)


TABLES = {"groups": groups, "strategies": strategies, "fields": fields, "rules": rules}
