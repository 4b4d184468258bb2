import { onTestFinished } from 'vitest';
import { createSimulation } from '../../src/index.js';
import { encodeNetcdf } from '../../src/io/netcdf-writer.js';

export async function open(scenario, options = {}) {
  const simulation = await createSimulation(scenario, { backend: 'cpu', onNotice: () => {}, ...options });
  onTestFinished(() => simulation.dispose());
  return simulation;
}

export async function finished(scenario, options = {}) {
  const simulation = await open(scenario, options);
  await simulation.run();
  return simulation;
}

/** A bump that turns a quarter of the way round the origin. */
export const TURN = {
  domain: { x: [-1, 1], y: [-1, 1] },
  velocity: { x: '-pi/2*y', y: 'pi/2*x' },
  initial: 'exp(-20*((x - 0.4)^2 + y^2))',
  exact: 'exp(-20*((x - 0.4*cos(pi/2*t))^2 + (y - 0.4*sin(pi/2*t))^2))',
  time: { end: 1, step: 0.125 },
  nodes: { max: 600 },
  output: { every: 0.5, grid: [24, 20] },
};

/** One day of a uniform eastward current off a coast at 13 E, from 2024-03-01T06:00. */
export function currentsFile(speed = 0.5): Uint8Array {
  const lon = Float64Array.from({ length: 17 }, (_, i) => 10 + i / 4);
  const lat = Float64Array.from({ length: 9 }, (_, j) => 59 + j / 4);
  const component = (value: number) => ({
    dimensions: ['time', 'lat', 'lon'],
    data: Float32Array.from({ length: 2 * 9 * 17 }, (_, k) => (lon[k % 17] > 13 ? -999 : value)),
    attributes: { units: 'm/s', _FillValue: -999 },
  });
  return encodeNetcdf({
    dimensions: { time: 2, lat: 9, lon: 17 },
    variables: {
      time: { dimensions: ['time'], data: Float64Array.of(6, 30), attributes: { units: 'hours since 2024-03-01' } },
      lat: { dimensions: ['lat'], data: lat, attributes: { units: 'degrees_north' } },
      lon: { dimensions: ['lon'], data: lon, attributes: { units: 'degrees_east' } },
      u: component(speed),
      v: component(0),
    },
  });
}

export const DRIFT = {
  velocity: { file: 'data/currents.nc' },
  initial: 'exp(-((x - 11)/0.4)^2 - ((y - 60)/0.2)^2)',
  time: { start: '2024-03-01T12:00:00Z', end: '2024-03-02T00:00:00Z', step: 10_800 },
  nodes: { max: 600 },
  output: { grid: [16, 8] },
};
