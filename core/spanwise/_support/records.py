"""Named tuples that gain attributes without growing, so that programs which unpack them keep working."""

from __future__ import annotations

from typing import Any, Self


class WithExtras:
    """Put it before a named tuple among the bases of a class whose ``__new__`` sets further attributes."""

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**(self._asdict() | changes))

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | vars(self)  # type: ignore[misc]

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")
