"""Times Parcels 3 on a scenario with one steady release: parcels_peer.py SCENARIO_JSON PARTICLES RESULT_FILE

The result is the concentration at the end, as raw float64 on the scenario's output grid.
"""

import json
import sys
from pathlib import Path
from time import perf_counter

import numpy as np
import parcels

METRES_PER_DEGREE = 6_371_000 * np.pi / 180
# Seconds. Shorter steps take longer, and the noise of the count hides what they gain.
STEP = 3600


def flow(scenario: dict) -> parcels.FieldSet:
    velocity = scenario["velocity"]
    variables = {"U": velocity["x"], "V": velocity["y"]}
    dimensions = {"lon": "lon", "lat": "lat", "time": "time"}
    fields = parcels.FieldSet.from_netcdf(velocity["file"], variables, dimensions, mesh="spherical")
    for name in ("Kh_zonal", "Kh_meridional"):
        fields.add_constant_field(name, scenario["diffusion"], mesh="spherical")
    return fields


def concentration(scenario: dict, count: int) -> np.ndarray:
    [release] = scenario["releases"]
    (lon, lat), end = release["at"], scenario["time"]["end"]
    period = release["end"] - release["start"]
    born = release["start"] + period * (np.arange(count) + 0.5) / count
    # The shape exp(-(d/radius)^2) is a normal distribution with deviation radius / sqrt(2).
    east, north = np.random.default_rng(1).normal(0, release["radius"] / np.sqrt(2) / METRES_PER_DEGREE, (2, count))
    parcels.ParcelsRandom.seed(1)
    particles = parcels.ParticleSet(
        flow(scenario), parcels.JITParticle, lon=lon + east / np.cos(np.radians(lat)), lat=lat + north, time=born
    )
    kernels = [parcels.AdvectionRK4, parcels.DiffusionUniformKh]
    particles.execute(kernels, endtime=end, dt=STEP, verbose_progress=False)

    masses = release["rate"] * period / count * 0.5 ** ((end - born) / scenario["halfLife"])
    x, y = (np.linspace(*scenario["domain"][axis], n + 1) for axis, n in zip("xy", scenario["output"]["grid"]))
    # `lon` and `lat` are a step behind: Parcels keeps them for its own output.
    binned, _, _ = np.histogram2d(particles.lat_nextloop, particles.lon_nextloop, (y, x), weights=masses)
    areas = np.outer(np.diff(y) * np.cos(np.radians(y[1:] + y[:-1]) / 2), np.diff(x)) * METRES_PER_DEGREE**2
    return binned / (areas * scenario["depth"])


def main(scenario: dict, count: int, result: Path) -> None:
    start = perf_counter()
    values = concentration(scenario, count)
    seconds = perf_counter() - start
    values.tofile(result)
    print(seconds)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
