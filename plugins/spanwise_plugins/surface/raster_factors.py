"""The factors that raster layers give."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path

import numpy as np
from rasterio.windows import Window

from spanwise import Context, InputError, note
from spanwise.tables import for_people
from spanwise_plugins.surface.aligning import aligned, coarsening, overlap
from spanwise_plugins.surface.cost_tables import read_costs
from spanwise_plugins.surface.frame import Frame, crs_name
from spanwise_plugins.surface.layers import Classes, Conductance, RasterLayer, Slope
from spanwise_plugins.surface.slope import metres_per_height, slopes
from spanwise_plugins.surface.sources import Source

_MUCH_COARSER = 1.5
_MOST_CLASSES = 1000


class RasterFactors:
    """A raster whose values are the factors. Making one checks it; its cells are read only after `align`."""

    resampling = "nearest"

    def __init__(self, layer: RasterLayer, source: Source, frame: Frame, is_first: bool) -> None:
        self.layer, self._own, self._frame, self._is_first = layer, source.frame, frame, is_first
        self._read, self._without_data, self._barriers = source.read, 0, 0
        if (source.frame.crs is None) != (frame.crs is None):
            which = "the first raster names no CRS, but this does" if source.frame.crs else "it names no CRS"
            raise InputError(f"{which}: name the missing one with `crs=`")
        overlap(source.frame, frame)
        self._is_coarsened = coarsening(source.frame, frame) > _MUCH_COARSER
        note("grid", describe(source.frame))

    def align(self, folder: Path, cleanup: ExitStack, context: Context) -> None:
        if self._own != self._frame:
            note("resampling", self.resampling)
        self._read = aligned(self._read, self._own, self._frame, self.resampling, folder, cleanup, context)

    def __call__(self, window: Window) -> np.ndarray:
        values = self._read(window)
        factors, is_missing = self._factors(values), np.isnan(values)
        self._without_data += int(is_missing.sum())
        self._barriers += int(np.isinf(factors[~is_missing]).sum())
        return np.where(is_missing, np.inf if self.layer.missing is None else self.layer.missing, factors)

    def finish(self) -> None:
        cells, missing = self._frame.width * self._frame.height, self.layer.missing
        if self._without_data == cells:
            raise InputError("it has no data anywhere on the map: check its CRS and its nodata value")
        if self._barriers:
            note("impassable", share(self._barriers, self._frame))
        if self._barriers and self._is_coarsened:
            doubt = "its cells are smaller than the map's, so a thin barrier may have gaps: give that to `avoid`"
            note("barriers", doubt, warn=True)
        if self._without_data:
            taken = "barriers; to let routes in, write `missing=1`" if missing is None else f"a factor of {missing:g}"
            text = self.layer.advice(f"{share(self._without_data, self._frame)} have no data, and are taken as {taken}")
            note("coverage", text, warn=missing is None and not self._is_first)

    def _factors(self, values: np.ndarray) -> np.ndarray:
        for value in values[values < 0][:1].tolist():
            raise InputError(f"it has the negative value {value:g}: if that marks no data, write `nodata={value!r}`")
        if isinstance(self.layer, Conductance):
            with np.errstate(divide="ignore", over="ignore"):
                return 1 / np.abs(values)  # Zero may have a sign.
        return values


class ClassFactors(RasterFactors):
    def __init__(self, layer: Classes, source: Source, frame: Frame, is_first: bool) -> None:
        super().__init__(layer, source, frame, is_first)
        self._table_name, self._table = layer.table, read_costs(Path(layer.table), "value")
        self._unlisted: set[float] = set()

    def finish(self) -> None:
        if self._unlisted:
            listed = ", ".join(f"{value:.15g}" for value in sorted(self._unlisted))
            raise InputError(
                f"{self._table_name} has no row for the class{'es' * (len(self._unlisted) > 1)} {listed}: "
                "give each a cost, or the word impassable"
            )
        super().finish()

    def _factors(self, values: np.ndarray) -> np.ndarray:
        factors = self._table.of_classes(values)
        self._unlisted.update(np.unique(values[np.isnan(factors) & ~np.isnan(values)]).tolist())
        if len(self._unlisted) > _MOST_CLASSES:
            raise InputError(
                f"over {_MOST_CLASSES:,} of its values are not in {self._table_name}: if they are not classes, give it "
                "to `costs` or `slope`"
            )
        return factors


class SlopeFactors(RasterFactors):
    def __init__(self, layer: Slope, source: Source, frame: Frame, is_first: bool) -> None:
        super().__init__(layer, source, frame, is_first)
        self._table, self._steepest = read_costs(Path(layer.table), "degrees"), 0.0
        self._read = slopes(layer, source, metres_per_height(layer, source))
        self.resampling = "average" if self._is_coarsened else "bilinear"

    def finish(self) -> None:
        last = self._table.keys[-1]
        beyond = f"; beyond {last:g}, the table's last row holds" * bool(self._steepest > last)
        note("slope", f"up to {self._steepest:.1f} degrees{beyond}")
        super().finish()

    def _factors(self, values: np.ndarray) -> np.ndarray:
        self._steepest = float(np.nanmax(values, initial=self._steepest))
        return self._table.of_slopes(values)


def raster_factors(layer: RasterLayer, source: Source, frame: Frame, is_first: bool) -> RasterFactors:
    if isinstance(layer, Classes):
        return ClassFactors(layer, source, frame, is_first)
    if isinstance(layer, Slope):
        return SlopeFactors(layer, source, frame, is_first)
    return RasterFactors(layer, source, frame, is_first)


def describe(frame: Frame) -> str:
    sides = " by ".join(for_people(float(f"{side:.4g}")) for side in frame.cell_metres())
    unit = "m" if frame.crs else "units, taken as metres"
    return f"{frame.width:,} columns and {frame.height:,} rows of {sides} {unit}, {crs_name(frame.crs)}"


def share(cells: int, frame: Frame) -> str:
    return f"{cells:,} cell{'s' * (cells != 1)} ({100 * cells / (frame.width * frame.height):.3g}%)"
