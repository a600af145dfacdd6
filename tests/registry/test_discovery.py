import argparse
import importlib
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import classgroups as cg
from classgroups.registry import registry

MEMBER = [[1, 2], [3, 7]]
GOOD = """
@hookimpl
def classgroups_groups():
    return [group("twin")]

@hookimpl
def classgroups_strategies():
    yield strategy("own", "twin")
    yield strategy("guest", priority=-1)
"""


def plugin(name):
    return next(each for each in registry().plugins if each.distribution == f"outside-{name}")


def assert_ours_work():
    f = cg.factor(MEMBER, field="GF(11)")
    assert (f.strategy, f.matrix().tolist()) == ("lu", MEMBER)


def test_our_plugins_load_without_fault():
    ours = [each for each in registry().plugins if each.distribution == "classgroups"]
    assert [each.name for each in ours] == ["clifford", "orthogonal", "symplectic", "unitary"]
    assert not any(each.failure or each.problems for each in ours)


def test_an_installed_plugin_is_found_and_used(install):
    install("good", GOOD)
    assert (plugin("good").version, plugin("good").failure) == ("1.2", None)
    assert cg.factor(MEMBER, "twin").strategy == "own"
    assert cg.factor(MEMBER, strategy="guest").matrix().tolist() == MEMBER
    assert cg.strategies("symplectic")[-1] == "guest"
    assert_ours_work()


def hook(name, body, arguments=""):
    return f"@hookimpl\ndef {name}({arguments}):\n    {body}\n"


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import absent_module", "ModuleNotFoundError: No module named 'absent_module'"),
        ("def (", "SyntaxError"),
        ("raise SystemExit('no licence')", "SystemExit: no licence"),
        ("", "it implements no hook"),
        ("cg.groups()", "while it is being loaded"),
        ("def classgroups_groups(): return []", "classgroups_groups lacks the decorator"),
        (hook("classgroups_strategys", "return []"), "classgroups_strategys is not a hook"),
        (hook("classgroup_groups", "return []"), "the hooks are classgroups_groups, "),
        (hook("classgroups_groups", "return []", "size"), "PluginValidationError"),
        (hook("classgroups_groups", "return 1 / 0"), "ZeroDivisionError"),
        (hook("classgroups_groups", "yield group('half'); yield 1 / 0"), "ZeroDivisionError"),
        (hook("classgroups_groups", "pass"), "must return a list, not None"),
        (hook("classgroups_groups", "return group('half')"), "must return a list"),
        (hook("classgroups_groups", "return [int]"), "is not a subclass of Group"),
        (hook("classgroups_groups", "return [cg.Group]"), "Group lacks deviation"),
        (hook("classgroups_groups", "return [group(None)]"), "attribute 'name'"),
        (hook("classgroups_strategies", "return [RowStrategy]"), "is not an instance"),
        (hook("classgroups_strategies", "return [strategy('s', priority='1')]"), "priority"),
    ],
)
def test_a_broken_plugin_is_reported_and_harms_no_other(install, source, reason):
    install("broken", source)
    install("good", GOOD)  # loaded after the broken one
    assert reason in plugin("broken").failure
    assert "twin" in cg.groups()
    assert_ours_work()
    with pytest.raises(cg.UnknownNameError, match="Plugin 'broken' failed to load"):
        cg.group("half", 2)


def test_a_missing_module_is_reported(install):
    install("gone", "", entry="gone = outside_nowhere")
    assert "outside_nowhere" in plugin("gone").failure


def test_malformed_metadata_harms_no_plugin(install):
    install("malformed", "", entry="no equals sign")
    install("good", GOOD)
    assert "twin" in cg.groups()
    assert not any(each.problems for each in registry().plugins)
    assert_ours_work()


def test_a_plugin_that_needs_the_registry_for_its_own_import_is_told_so(install):
    install("eager", "cg.groups()\n" + GOOD)
    importlib.import_module("outside_eager")
    assert "while it is being loaded" in plugin("eager").failure


def test_an_undecorated_hook_beside_a_good_one_is_reported(install):
    install(
        "half", hook("classgroups_groups", "yield group('twin')") + "def classgroups_commands(): 0"
    )
    assert "twin" in cg.groups()
    assert plugin("half").problems == (
        "classgroups_commands lacks the decorator @classgroups.hookimpl",
    )


def test_a_strategy_for_an_unknown_group_is_reported(install):
    install("typo", hook("classgroups_strategies", "return [strategy('s', 'simplectic')]"))
    assert "'simplectic', which no plugin provides" in plugin("typo").problems[0]


def test_a_raising_refusal_harms_no_other_strategy(install):
    faulty = "return [strategy('faulty', priority=99, refusal=lambda self, group: 1 / 0)]"
    install("faulty", hook("classgroups_strategies", faulty))
    assert_ours_work()
    assert "faulty" not in cg.strategies(cg.group("symplectic", 2))
    with pytest.raises(cg.UnsupportedError, match="ZeroDivisionError.*Use 'lu'"):
        cg.factor(MEMBER, strategy="faulty")


def test_a_raising_command_hook_harms_no_other(install):
    install("a", hook("classgroups_commands", "raise KeyError('oops')", "subparsers"))
    install("b", hook("classgroups_commands", "subparsers.add_parser('hello')", "subparsers"))
    subparsers = argparse.ArgumentParser().add_subparsers()
    assert registry().add_commands(subparsers) == {"a": "KeyError: 'oops'"}
    assert {"circuit", "hello"} <= subparsers.choices.keys()


def test_our_names_cannot_be_taken(install):
    groups = hook("classgroups_groups", "return [group('symplectic'), group('twin')]")
    install("a", groups + hook("classgroups_strategies", "return [strategy('lu', priority=99)]"))
    assert plugin("a").problems == (
        "the group name 'symplectic' is taken by classgroups",
        "the strategy name 'lu' for 'symplectic' is taken by classgroups",
    )
    assert type(cg.group("symplectic", 2)).__name__ == "SymplecticGroup"
    assert "twin" in cg.groups()


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_a_clash_is_settled_by_name_and_not_by_installation(install, order):
    for name in order:
        install(name, GOOD, entry=f"same = outside_{name}")
    assert plugin("a").problems == ()
    assert "the plugin name 'same' is taken by outside-a" in plugin("b").problems
    assert "the group name 'twin' is taken by outside-a" in plugin("b").problems
    assert registry().group("twin").__module__ != "outside_b"


def test_threads_share_one_finished_registry(install):
    slow = "calls.append(1); time.sleep(0.05); return [group('twin')]"
    install("slow", "import time\ncalls = []\n" + hook("classgroups_groups", slow))
    barrier = threading.Barrier(8)

    def first_use(_):
        barrier.wait()
        return registry()

    with ThreadPoolExecutor(8) as pool:
        (only,) = set(pool.map(first_use, range(8)))
    assert "twin" in only.groups
    assert sys.modules["outside_slow"].calls == [1]


@pytest.mark.parametrize(("value", "loaded"), [("1", False), ("0", True), ("", True)])
def test_the_environment_variable_turns_outside_plugins_off(install, monkeypatch, value, loaded):
    install("good", GOOD)
    monkeypatch.setenv("CLASSGROUPS_DISABLE_PLUGINS", value)
    assert ("twin" in cg.groups()) == ("outside_good" in sys.modules) == loaded
    assert_ours_work()


def test_a_new_process_loads_plugins_late_and_lightly(install, tmp_path):
    install("good", GOOD)
    script = (
        "import sys, classgroups as cg, classgroups.testing;"
        "assert not [name for name in sys.modules if name.startswith(('outside', 'classgroups_'))];"
        "assert 'twin' in cg.groups();"
        "heavy = {'scipy', 'sympy', 'numba', 'flint', 'stim', 'qiskit', 'matplotlib', 'pytest'};"
        "assert not heavy & sys.modules.keys(), heavy & sys.modules.keys()"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
