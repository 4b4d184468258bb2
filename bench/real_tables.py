"""Compares `scatterflow interpolate` with SciPy's RBFInterpolator on a CSV table. Run `npm run build` first.

real_tables.py errors TABLE X Y VALUE   ten-fold cross-validation
real_tables.py grid TABLE X Y VALUE     time and memory for a grid of 1000 x 1000
"""

import csv
import os
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from scipy.interpolate import RBFInterpolator

COMMAND = ["node", os.environ.get("SCATTERFLOW", str(Path(__file__).parent.parent / "dist/cli.js")), "interpolate"]
FOLDS = 10
# Rows that agree to this many decimals are held out together, or a repeated site would predict itself.
SITE_DECIMALS = 4
LARGEST_GLOBAL = 5000


def read_rows(table: str, names: list[str]) -> np.ndarray:
    with open(table, newline="") as file:
        header, *lines = csv.reader(file)
    columns = [[cell.split("[")[0] for cell in header].index(name) for name in names]
    rows = np.array([[float(line[column] or "nan") for column in columns] for line in lines])
    return rows[np.isfinite(rows).all(axis=1)]


def by_scipy(rows: np.ndarray, places: np.ndarray) -> np.ndarray:
    """SciPy cannot take repeated sites, so it gets their means. A query that it refuses gives NaN."""
    sites, site_of = np.unique(rows[:, :2], axis=0, return_inverse=True)
    means = np.bincount(site_of.ravel(), rows[:, 2]) / np.bincount(site_of.ravel())
    surface = RBFInterpolator(sites, means, neighbors=30 if len(sites) > LARGEST_GLOBAL else None)

    def answer(some: np.ndarray) -> np.ndarray:
        try:
            return surface(some)
        except np.linalg.LinAlgError:
            return np.concatenate([answer(half) for half in np.array_split(some, 2)]) if len(some) > 1 else [np.nan]

    return np.concatenate([answer(part) for part in np.array_split(places, 1 + len(places) // 10_000)])


def by_scatterflow(rows: np.ndarray, places: np.ndarray, flags: list[str]) -> np.ndarray:
    with TemporaryDirectory() as folder:
        for name, data, header in (("fit.csv", rows, "x,y,z"), ("at.csv", places, "x,y")):
            np.savetxt(Path(folder, name), data, fmt="%.17g", delimiter=",", header=header, comments="")
        line = [*COMMAND, "fit.csv", "--at", "at.csv", *flags]
        output = subprocess.run(line, cwd=folder, check=True, capture_output=True, text=True).stdout
    return np.loadtxt(output.splitlines(), delimiter=",", skiprows=1)[:, 2]


def cross_validate(rows: np.ndarray) -> None:
    site_of = np.unique(rows[:, :2].round(SITE_DECIMALS), axis=0, return_inverse=True)[1].ravel()
    fold_of = (np.random.default_rng(1).permutation(site_of.max() + 1) % FOLDS)[site_of]
    fits = {"SciPy": by_scipy}
    for flags in ([], ["--no-despike"], ["--despike"], ["--smoothing", "auto"]):
        fits[" ".join(flags) or "default"] = lambda known, places, flags=flags: by_scatterflow(known, places, flags)
    for name, predict in fits.items():
        errors = np.empty(len(rows))
        for held in (fold_of == fold for fold in range(FOLDS)):
            errors[held] = np.abs(predict(rows[~held], rows[held, :2]) - rows[held, 2])
        print(
            f"{name}: RMS {np.sqrt(np.nanmean(errors**2)):.3g}, median {np.nanmedian(errors):.3g},",
            f"largest {np.nanmax(errors):.3g}, refused {np.isnan(errors).sum()}",
            flush=True,
        )


def grid(table: str, names: list[str]) -> None:
    with TemporaryDirectory() as folder:
        columns = ["--coords", ",".join(names[:2]), "--values", names[2], "--skip-invalid"]
        start = perf_counter()
        line = [*COMMAND, table, *columns, "--grid", "1000x1000", "--out", str(Path(folder, "grid.nc"))]
        subprocess.run(line, check=True, capture_output=True)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        print(f"scatterflow, with its reading and writing: {perf_counter() - start:.1f} s, {peak / 1024:.0f} MiB")
    rows = read_rows(table, names)
    axes = [np.linspace(rows[:, axis].min(), rows[:, axis].max(), 1000) for axis in (0, 1)]
    places = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    start = perf_counter()
    values = by_scipy(rows, places)
    print(
        f"SciPy: {perf_counter() - start:.1f} s, values from {np.nanmin(values):.3g} to {np.nanmax(values):.3g},",
        f"refused {np.isnan(values).sum()}",
    )


if __name__ == "__main__":
    if len(sys.argv) != 6 or sys.argv[1] not in ("errors", "grid"):
        sys.exit(__doc__)
    _, task, table, *names = sys.argv
    if task == "errors":
        cross_validate(read_rows(table, names))
    else:
        grid(table, names)
