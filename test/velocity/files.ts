import h5wasm from 'h5wasm';
import { expect } from 'vitest';
import { InputError } from '../../src/errors.js';
import { bytesSource } from '../../src/io/byte-source.js';
import { encodeNetcdf } from '../../src/io/netcdf-writer.js';
import { openVelocity } from '../../src/io/velocity/index.js';

export const RADIANS = Math.PI / 180;
export const METRES_PER_DEGREE = 6_371_000 * RADIANS;

export const steps = (first, step, count) => Array.from({ length: count }, (_, i) => first + i * step);

/** A variable along the dimension of its own name. */
export const axis = (values, attributes = {}, type = Float64Array) => ({ values, attributes, type });

/** `at` gets the index along each dimension, by name. */
export const field = (dimensions, at, attributes = {}, type = Float32Array) => ({
  dimensions: dimensions.split(' ').filter(Boolean),
  at,
  attributes,
  type,
});

/** Turns axes, fields and lengths of bare dimensions, all by name, into what the NetCDF writer takes. */
export function contentsOf(items, options = {}) {
  const entries = Object.entries(items).filter(([, item]) => item !== undefined);
  const lengths = entries.filter(([, item]) => !item.at).map(([name, item]) => [name, item.values?.length ?? item]);
  const dimensions = Object.fromEntries(lengths);
  const variables = {};
  for (const [name, item] of entries.filter(([, each]) => typeof each === 'object')) {
    const along = item.dimensions ?? [name];
    const places = along.reduce(
      (outer, dimension) =>
        outer.flatMap((place) => steps(0, 1, dimensions[dimension]).map((index) => ({ ...place, [dimension]: index }))),
      [{}],
    );
    const values = item.values ?? places.map(item.at);
    const data = item.type === String ? values.join('') : item.type.from(values);
    variables[name] = { dimensions: along, data, attributes: item.attributes };
  }
  return { dimensions, variables, ...options };
}

export const classic = (items, options) => encodeNetcdf(contentsOf(items, options));

const HDF5 = await h5wasm.ready;

/** The bytes of the HDF5 file that `write` fills. */
export function hdf5(write) {
  const file = new h5wasm.File('/made', 'w');
  write(file);
  file.close();
  const bytes = HDF5.FS.readFile('/made');
  HDF5.FS.unlink('/made');
  return bytes;
}

/** NetCDF-4 with each field deflated in small chunks. Every dimension needs an axis. */
export function netcdf4(items) {
  const { dimensions, variables } = contentsOf(items);
  return hdf5((file) => {
    for (const [name, variable] of Object.entries(variables)) {
      const shape = variable.dimensions.map((dimension) => dimensions[dimension]);
      const chunks = shape.map((length) => Math.min(length, 3));
      const array = file.create_dataset({ name, data: variable.data, shape, chunks, compression: 'gzip' });
      for (const [key, value] of Object.entries(variable.attributes)) array.create_attribute(key, value);
      if (name in dimensions) array.make_scale(name);
    }
    for (const [name, variable] of Object.entries(variables).filter(([each]) => !(each in dimensions))) {
      for (const [k, dimension] of variable.dimensions.entries()) file.get(name).attach_scale(k, `/${dimension}`);
    }
  });
}

/** Opens files given as bytes, or as the items of a classic file. They are called a.nc, b.nc and so on. */
export function open(files, options) {
  const sources = [files]
    .flat()
    .map((file, i) =>
      bytesSource(file instanceof Uint8Array ? file : classic(file), `${String.fromCharCode(97 + i)}.nc`),
    );
  return openVelocity(sources, options);
}

/** The message of the InputError that opening must end in. */
export async function refusal(files, options) {
  const error = await open(files, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

export const said = ({ decisions }) => decisions.map(({ text }) => text).join('\n');
export const warned = ({ decisions }) => said({ decisions: decisions.filter(({ warning }) => warning) });

/** Every point of a record. */
export async function pointsOf({ grid }, record = 0) {
  const pairs = await grid.record(record);
  return steps(0, 1, pairs.length / 2).map((k) => ({
    x: grid.x[k % grid.x.length],
    y: grid.y[Math.floor(k / grid.x.length)],
    u: pairs[2 * k],
    v: pairs[2 * k + 1],
    land: grid.land?.[k] === 1,
  }));
}

/** The largest difference in m/s from `exact(x, y)` over the water of a record. */
export async function errorOf(velocity, exact, record = 0) {
  const water = (await pointsOf(velocity, record)).filter(({ land }) => !land);
  expect(water.length).toBeGreaterThan(3);
  return water.reduce((most, { x, y, u, v }) => {
    const wanted = exact(x, y);
    return Math.max(most, Math.hypot(u - wanted[0], v - wanted[1]));
  }, 0);
}

export const LON = steps(10, 0.5, 7);
export const LAT = steps(50, 0.25, 5);
export const DEGREES_EAST = { units: 'degrees_east' };
export const DEGREES_NORTH = { units: 'degrees_north' };
export const EASTWARD = { standard_name: 'eastward_sea_water_velocity', units: 'm s-1' };
export const NORTHWARD = { standard_name: 'northward_sea_water_velocity', units: 'm s-1' };
export const SPEED = { units: 'm/s' };

/** A flow with no symmetry, so that any swap, flip or shift shows. */
export const flow = (lon, lat, record = 0) => [
  0.4 + 0.11 * (lon - 10) - 0.23 * (lat - 50) + 0.07 * record,
  -0.3 + 0.05 * (lon - 10) + 0.17 * (lat - 50) - 0.03 * record,
];

/** Component `k` of `flow` by the indices of the clean file. */
export const component =
  (k) =>
  ({ lon, lat, time }) =>
    flow(LON[lon], LAT[lat], time)[k];

/** Both components, each with its values passed through `store` and with more attributes. */
export function pair({ store = (value, _place) => value, attributes = {}, type, dimensions = 'time lat lon' } = {}) {
  const make = (k, standard) =>
    field(dimensions, (place) => store(component(k)(place), place), { ...standard, ...attributes }, type);
  return { u: make(0, EASTWARD), v: make(1, NORTHWARD) };
}

/** A file that follows CF to the letter, with some items replaced, added, or removed by `undefined`. */
export const clean = (changes = {}) => ({
  time: axis([0, 6, 12], { units: 'hours since 2024-02-28 12:00:00' }),
  lat: axis(LAT, DEGREES_NORTH),
  lon: axis(LON, DEGREES_EAST),
  ...pair(),
  ...changes,
});

export async function expectClean(velocity, tolerance = 1e-6) {
  const { x, y, times } = velocity.grid;
  expect([[...x], [...y], [...times]]).toEqual([LON, LAT, [0, 21_600, 43_200]]);
  for (const record of [0, 1, 2]) {
    expect(await errorOf(velocity, (lon, lat) => flow(lon, lat, record), record)).toBeLessThan(tolerance);
  }
}
