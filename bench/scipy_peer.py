"""Times SciPy's RBFInterpolator on raw float64 files: scipy_peer.py DIRECTORY OPTIONS_JSON REPEATS"""

import json
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np
from scipy.interpolate import RBFInterpolator


def main(directory: Path, options: dict, repeats: int) -> None:
    points, queries = (np.fromfile(directory / name).reshape(-1, 2) for name in ("points", "queries"))
    values = np.fromfile(directory / "values")
    fits, evaluations = [], []
    for _ in range(repeats):
        start = perf_counter()
        surface = RBFInterpolator(points, values, **options)
        fitted = perf_counter()
        results = surface(queries)
        evaluations.append(perf_counter() - fitted)
        fits.append(fitted - start)
    results.tofile(directory / "results")
    print(json.dumps({"fit": median(fits), "evaluation": median(evaluations)}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), json.loads(sys.argv[2]), int(sys.argv[3]))
