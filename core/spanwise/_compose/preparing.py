"""Making an input from raw layers."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from spanwise._context.context import Context, Progress
from spanwise._exports.overview import aligned
from spanwise._exports.writing import Where, check_destinations, write_together
from spanwise._plugins.layers import files_of, layers_of
from spanwise._plugins.options import construct, parameters_of
from spanwise._plugins.protocols import Preparer
from spanwise._plugins.registry import Registry
from spanwise._reading.reading import in_file
from spanwise._support.errors import InputError, suggest
from spanwise._support.notes import Note, about, recording


@attrs.frozen
class Prepared:
    """What `prepare` made. It stands for its first file wherever a path is taken, as in `sparsify`.

    Parameters
    ----------
    paths : tuple of Path
        The files that were written, the one to read first.
    notes : tuple of Note
        What was read, assumed and made.
    """

    paths: tuple[Path, ...]
    notes: tuple[Note, ...]

    def __fspath__(self) -> str:
        return str(self.paths[0])

    def __str__(self) -> str:
        return self.summary()

    def summary(self) -> str:
        """Say what was read, assumed and made.

        Returns
        -------
        str
            Some lines for each file.
        """
        rows: dict[str, str] = {}
        for file, topic, value, _ in self.notes:
            if isinstance(value, dict):
                value = [f"{role}={heading}" for role, heading in value.items()]
            text = ", ".join(map(str, value)) if isinstance(value, list) else value
            rows[file] = f"{rows.get(file, '')}{topic}: {text}\n"
        return aligned(f"prepared {self.paths[0].name}", rows or {"": ""})


def prepare(
    name: str,
    /,
    output: Where | Iterable[Where],
    *,
    column: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    registry: Registry | None = None,
    **settings: Any,
) -> Prepared:
    """Make an input from raw layers, as the command of the same name does. All files are written whole, or none.

    Parameters
    ----------
    name : str
        The preparer; ``spanwise plugins`` lists them.
    output : path or iterable of path
        The file to make, and any pictures of it.
    column : mapping, optional
        The heading of the column for some roles in any table, such as ``{"value": "code"}``.
    progress : callable, optional
        As for `sparsify`.
    registry : Registry, optional
        Where the preparer is looked up.
    **settings
        Its options, which ``spanwise NAME --help`` lists. One that may be repeated takes an entry or a list of them,
        each a path, a tuple of the option's words, or a mapping of its fields.

    Returns
    -------
    Prepared
        The files, and what was read and assumed.

    Raises
    ------
    InputError
        If a layer cannot be used, or a file cannot be written.
    """
    context = Context(progress=progress, registry=registry)
    outputs = [Path(path) for path in ([output] if isinstance(output, str | os.PathLike) else output)]
    recipe = Recipe.of(context.registry.get("preparer", name), settings, Path(), outputs, column)
    if recipe.product is None:
        ending = recipe.preparer.extensions[0]
        raise InputError(f"name the file to make, as with `output={name + ending!r}`")
    return recipe.make(recipe.product, context)


@contextmanager
def about_file(path: Path) -> Iterator[None]:
    """For a preparer: within this, notes and errors are about one file, as a reader's are.

    Parameters
    ----------
    path : Path
        The file.

    Yields
    ------
    None
        Nothing.
    """
    with in_file(path):
        yield


@attrs.frozen
class Recipe:
    """A preparer with its layers, and the files that are asked of it."""

    preparer: Preparer
    layers: list[Any]
    product: Path | None
    pictures: list[Path]
    column: Mapping[str, Any] | None

    @classmethod
    def of(cls, plugin: Any, settings: Mapping[str, Any], folder: Path, outputs: list[Path], column: Any) -> Recipe:
        kinds, own = {kind.name: kind for kind in plugin.layers}, parameters_of(plugin)
        for name in settings.keys() - {*kinds, *own}:
            raise InputError(f"there is no setting {name!r}: {suggest(name, {*kinds, *own, 'output', 'column'})}")
        layers = [one for name in settings if name in kinds for one in layers_of(kinds[name], settings[name], folder)]
        values = {name: value for name, value in settings.items() if name in own}
        values |= {name: folder / path for name, path in values.items() if own[name].is_path and isinstance(path, str)}
        products = [path for path in outputs if path.name.lower().endswith(plugin.extensions)]
        pictures, drawn_as = [path for path in outputs if path not in products], getattr(plugin, "pictures", ())
        for path in (path for path in pictures if not path.name.lower().endswith(drawn_as)):
            known = ", ".join((*plugin.extensions, *drawn_as))
            raise InputError(f"cannot write {path}: the extension must be one of {known}")
        if len(products) > 1:
            raise InputError(f"name only one of {' and '.join(map(str, products))} as an output")
        preparer = construct(plugin, values)
        if pictures and hasattr(preparer, "check_drawing"):
            preparer.check_drawing()
        return cls(preparer, layers, next(iter(products), None), pictures, column)

    @property
    def inputs(self) -> list[Path]:
        return [path for owner in (*self.layers, self.preparer) for path in files_of(owner)]

    @property
    def outputs(self) -> list[Path]:
        return [*filter(None, [self.product]), *self.pictures]

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A path for a product that is not kept."""
        with tempfile.TemporaryDirectory(prefix="spanwise-") as folder:
            yield Path(folder, self.product.name if self.product else self.preparer.name + self.preparer.extensions[0])

    def draft(self, path: Path) -> None:
        with recording(self.column):
            self.preparer.draft(self.layers, path)

    def make(self, product: Path, context: Context) -> Prepared:
        paths, made = [product, *self.pictures], list[Path]()
        check_destinations(paths, self.inputs, context.registry)

        def build(path: Path) -> None:
            with recording(self.column) as own, about(product):
                self.preparer.prepare(self.layers, path, context)
            made.append(path)
            notes.extend(own)

        def draw(path: Path) -> None:
            self.preparer.draw(made[0], path)  # type: ignore[attr-defined]

        notes: list[Note] = []
        write_together({product: build} | dict.fromkeys(self.pictures, draw), self.inputs, context.registry)
        return Prepared(tuple(paths), tuple(notes))
