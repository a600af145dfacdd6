"""What the strategies of all groups with a form share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from classgroups.core.strategy import EliminationStrategy

if TYPE_CHECKING:
    from classgroups.forms.group import FormGroup


class FormStrategy(EliminationStrategy):
    """A strategy that needs a field, and a form with at least one hyperbolic pair."""

    def refusal(self, group: FormGroup) -> str | None:
        if group.size and not group.pairs:
            kind = "definite" if group.field.order is None else "anisotropic"
            return f"its form is {kind}, so it has no hyperbolic pair and no generators"
        return super().refusal(group)
