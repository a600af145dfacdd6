"""Look up groups and strategies by name."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from classgroups.core.errors import InvalidInputError, UnknownNameError, UnsupportedError
from classgroups.core.group import Group
from classgroups.core.strategy import EliminationStrategy
from classgroups.registry.discovery import Plugin, describe


class Registry:
    """The groups and strategies of some plugins. Of two with one name, the first keeps it.

    Attributes:
        groups: Each group class by its name.
        strategies: For each group's name, its strategies by name, highest priority first.
        plugins: The plugins, with their failures and name clashes.
    """

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        owners: dict[str, Plugin] = {}
        self.plugins = tuple(_without_clashes(plugin, owners) for plugin in plugins)
        self.groups = {group.name: group for plugin in self.plugins for group in plugin.groups}
        self.strategies: dict[str, dict[str, EliminationStrategy]] = {}
        offered = (strategy for plugin in self.plugins for strategy in plugin.strategies)
        for strategy in sorted(offered, key=lambda each: -each.priority):
            self.strategies.setdefault(strategy.group, {})[strategy.name] = strategy

    def group(self, name: object) -> type[Group]:
        """The group class of this name."""
        if isinstance(name, str) and name in self.groups:
            return self.groups[name]
        if not isinstance(name, str):
            raise InvalidInputError(f"a group is a name or a Group, not {type(name).__name__}")
        raise UnknownNameError.among("group", name, sorted(self.groups), self._failures())

    def strategy(self, group: Group, wanted: object) -> EliminationStrategy:
        """The strategy for a name, an instance or None, provided that it can serve `group`."""
        offered = self.strategies.get(group.name, {})
        if wanted is None:
            for strategy in offered.values():
                if strategy.refusal(group) is None:
                    return strategy
            reasons = dict.fromkeys(each.refusal(group) or "" for each in offered.values())
            because = "; ".join(reasons) or "none is registered"
            raise UnsupportedError(f"no strategy can serve {group}: {because}")
        if isinstance(wanted, EliminationStrategy):
            strategy = wanted
        elif isinstance(wanted, str) and wanted in offered:
            strategy = offered[wanted]
        else:
            raise UnknownNameError.among("strategy", wanted, offered, self._failures())
        fits = strategy.group == group.name
        if reason := strategy.refusal(group) if fits else f"it is for {strategy.group!r}":
            able = [repr(name) for name, each in offered.items() if each.refusal(group) is None]
            advice = f". Use {' or '.join(able)}" if able else ""
            raise UnsupportedError(
                f"strategy {strategy.name!r} cannot serve {group}: {reason}{advice}"
            )
        return strategy

    def add_commands(self, subparsers: Any) -> dict[str, str]:
        """Let the plugins add their commands. Return the reason for each plugin that failed."""
        failures = {}
        for plugin in self.plugins:
            try:
                if plugin.commands is not None:
                    plugin.commands(subparsers=subparsers)
            except (Exception, SystemExit) as error:
                failures[plugin.name] = describe(error)
        return failures

    def _failures(self) -> str:
        failed = (plugin for plugin in self.plugins if plugin.failure)
        return "".join(f" Plugin {each.name!r} failed to load: {each.failure}." for each in failed)


def _without_clashes(plugin: Plugin, owners: dict[str, Plugin]) -> Plugin:
    problems = list(plugin.problems)

    def claim(what: str) -> bool:
        if owner := owners.get(what):
            problems.append(f"{what} is taken by {owner.distribution or owner.name}")
        owners.setdefault(what, plugin)
        return owner is None

    if plugin.distribution:
        claim(f"the plugin name {plugin.name!r}")  # reported only: nothing is looked up by it
    groups = tuple(each for each in plugin.groups if claim(f"the group name {each.name!r}"))
    strategies = tuple(
        each
        for each in plugin.strategies
        if claim(f"the strategy name {each.name!r} for {each.group!r}")
    )
    return replace(plugin, groups=groups, strategies=strategies, problems=tuple(problems))
