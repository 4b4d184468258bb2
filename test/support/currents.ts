import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NetCDFReader } from 'netcdfjs';
import { encodeNetcdf } from '../../src/io/netcdf-writer.js';

const DAY = 86_400;
const METRES_PER_DEGREE = (6_371_000 * Math.PI) / 180;
const LON = Float64Array.from({ length: 17 }, (_, i) => -72 + i / 4);
const LAT = Float64Array.from({ length: 13 }, (_, i) => 34 + i / 4);

/** An eastward current that speeds up from 0.5 to 1.5 m/s over a day, so that water goes 86.4 km along its parallel. */
export function currentsFile(): Uint8Array {
  const size = LON.length * LAT.length;
  const component = (standard_name: string, first: number, last: number) => ({
    dimensions: ['time', 'lat', 'lon'],
    data: new Float32Array(2 * size).fill(first).fill(last, size),
    attributes: { standard_name, units: 'm s-1' },
  });
  return encodeNetcdf({
    dimensions: { time: 2, lat: LAT.length, lon: LON.length },
    variables: {
      time: { dimensions: ['time'], data: Float64Array.of(0, 24), attributes: { units: 'hours since 2024-01-01' } },
      lat: { dimensions: ['lat'], data: LAT, attributes: { units: 'degrees_north' } },
      lon: { dimensions: ['lon'], data: LON, attributes: { units: 'degrees_east' } },
      uo: component('eastward_sea_water_velocity', 0.5, 1.5),
      vo: component('northward_sea_water_velocity', 0, 0),
    },
  });
}

function exact(lon: number, lat: number): number {
  const released = lon - DAY / (METRES_PER_DEGREE * Math.cos((lat * Math.PI) / 180));
  return Math.exp(-((released + 70.7) ** 2 + (lat - 35.5) ** 2) / 0.1);
}

/** Writes currents.nc and currents.json, a scenario that carries a patch through it for a day. */
export function writeCurrentsScenario(directory: string): void {
  const scenario = {
    velocity: { file: 'currents.nc' },
    initial: 'exp(-((x + 70.7)^2 + (y - 35.5)^2) / 0.1)',
    time: { end: DAY, step: DAY / 4 },
    nodes: { minSpacing: 0.04 },
    output: { grid: [48, 36] },
  };
  writeFileSync(join(directory, 'currents.nc'), currentsFile());
  writeFileSync(join(directory, 'currents.json'), JSON.stringify(scenario));
}

/** sum |u - exact| / sum |exact| at the end of that scenario, from the folder that the command wrote. */
export function currentsError(out: string): number {
  const file = new NetCDFReader(readFileSync(join(out, 'field.nc')));
  const [x, y, u] = ['x', 'y', 'u'].map((name) => file.getDataVariable(name).flat() as number[]);
  const wanted = y.flatMap((lat) => x.map((lon) => exact(lon, lat)));
  const last = u.slice(-wanted.length);
  return wanted.reduce((sum, w, i) => sum + Math.abs(last[i] - w), 0) / wanted.reduce((sum, w) => sum + w, 0);
}
