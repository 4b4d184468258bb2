import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { bytesSource } from '../../src/io/byte-source.js';
import { openVelocity } from '../../src/io/velocity/index.js';
import {
  axis,
  classic,
  clean,
  DEGREES_EAST,
  DEGREES_NORTH,
  expectClean,
  field,
  hdf5,
  netcdf4,
  open,
  pair,
  refusal,
  SPEED,
} from './files.js';

const CLASSIC = classic(clean(), { unlimited: 'time' });
const NETCDF4 = netcdf4(clean());
const GRIB = [2, 3].map((parameterNumber) => ({
  header: {
    parameterCategory: 2,
    parameterNumber,
    nx: 3,
    ny: 2,
    lo1: 0,
    la1: 1,
    lo2: 2,
    la2: 0,
    dx: 1,
    dy: 1,
    scanMode: 0,
    refTime: '2024-01-01',
    forecastTime: 0,
    surface1Type: 103,
    surface1Value: 10,
    parameterUnit: 'm/s',
  },
  data: [1, 2, 3, 4, 5, 6],
}));
const json = (value) => Buffer.from(JSON.stringify(value));

const ascends = (values) => values.every((value, i) => Number.isFinite(value) && (i === 0 || value > values[i - 1]));

/** The file is refused as input, or else it gives what the solver relies on. Returns true if it was read. */
async function expectSoundOrRefused(file) {
  try {
    const velocity = await open(file);
    const { x, y, times, land } = velocity.grid;
    expect([x, y, times].map(ascends)).toEqual([true, true, true]);
    const pairs = await velocity.grid.record(times.length - 1);
    expect(pairs.length).toBe(2 * x.length * y.length);
    expect(pairs.every((value, i) => Number.isFinite(value) && !(land?.[i >> 1] && value !== 0))).toBe(true);
    return velocity;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return null;
  }
}

/** Both outcomes must be common, or the damage tries too little. */
async function fuzz(arbitrary, numRuns) {
  let read = 0;
  const property = fc.asyncProperty(arbitrary, async (file) => {
    if (await expectSoundOrRefused(file)) read++;
  });
  const runs = numRuns * Number(process.env.FUZZ_SCALE ?? 1);
  await fc.assert(property, { seed: Number(process.env.FUZZ_SEED ?? 6), numRuns: runs });
  expect(Math.min(read, runs - read)).toBeGreaterThan(runs / 20);
}

const damaged = (bytes) =>
  fc
    .array(fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 127, 128, 255))), {
      minLength: 1,
      maxLength: 4,
    })
    .map((changes) => changes.reduce((file, [at, byte]) => file.with(at, byte), bytes));

describe('truncated files', () => {
  test('NetCDF-3 cut at any byte', async () => {
    for (let length = 4; length < CLASSIC.length; length += 3) {
      expect(await refusal(CLASSIC.subarray(0, length))).toMatch(/^a\.nc is truncated.*Download or write it again/);
    }
  });

  test('NetCDF-4 and JSON', async () => {
    for (const share of [0.1, 0.5, 0.999]) {
      const cut = (bytes) => bytes.subarray(0, Math.floor(share * bytes.length));
      expect(await refusal(cut(NETCDF4))).toMatch(`of its ${NETCDF4.length} bytes`);
      expect(await refusal(cut(json(GRIB)))).toMatch(/truncated/);
    }
  });

  test('a file with no records yet', async () => {
    expect(await refusal(CLASSIC.slice().fill(0, 4, 8))).toMatch(/has no records/);
  });

  test.each([
    ['NetCDF-3', CLASSIC],
    ['NetCDF-4', NETCDF4],
  ])('%s that shrinks during a run', async (_, bytes) => {
    let now = bytesSource(bytes, 'a.nc');
    const { grid } = await openVelocity([
      { ...now, read: (...part) => now.read(...part), readSync: (...part) => now.readSync(...part) },
    ]);
    now = bytesSource(bytes.subarray(0, bytes.length / 2), 'a.nc');
    await expect(grid.record(2)).rejects.toThrow(/a\.nc has become shorter/);
  });
});

describe('headers that claim too much', () => {
  test('any count in a NetCDF-3 header, made huge', async () => {
    for (let at = 4; at < CLASSIC.length - 900; at += 4) {
      const bytes = CLASSIC.slice();
      new DataView(bytes.buffer).setUint32(at, 2 ** 31 - 1);
      await expectSoundOrRefused(bytes);
    }
    const bytes = CLASSIC.slice().fill(127, 4, 8);
    expect(await refusal(bytes)).toMatch(/truncated or damaged: "time" \(2139062143\)/);
  });

  test('a huge attribute in a huge file is refused unread', async () => {
    const head = classic({}, { attributes: { title: 'x' } });
    new DataView(head.buffer).setUint32(Buffer.from(head).indexOf('title') + 12, 2 ** 31);
    let asked = 0;
    const read = async (_, length) => {
      asked += length;
      return Buffer.concat([head], length);
    };
    await expect(openVelocity([{ name: 'a.nc', size: 2 ** 40, read }])).rejects.toThrow(/limit of 16 MiB/);
    expect(asked).toBeLessThan(1e5);
  });

  /** Chunks that were never written take no room, so a few kilobytes can claim any shape. */
  const hollow = (shapes) =>
    hdf5((file) => {
      for (const [name, shape] of Object.entries(shapes)) {
        const ones = shape.map(() => 1);
        const array = file.create_dataset({
          name,
          data: new Float32Array(1),
          shape: ones,
          maxshape: shape,
          chunks: shape.map((length) => Math.min(length, 64)),
          compression: 'gzip',
        });
        array.resize(shape);
        if (name === 'time') array.create_attribute('units', 'hours since 2000-01-01');
      }
    });

  test.each([
    [{ lon: [2e9], lat: [1e9], u: [1e9, 2e9], v: [1e9, 2e9] }, /limit for one dimension/],
    [{ lon: [2e5], lat: [1e5], u: [1e5, 2e5], v: [1e5, 2e5] }, /repeats or turns back/],
    [{ lon: [9e3, 9e3], lat: [9e3, 9e3], u: [9e3, 9e3], v: [9e3, 9e3] }, /limit for this kind of grid/],
    [{ lon: [900, 900], lat: [900, 900], u: [900, 900], v: [900, 900] }, /span no area/],
    [{ time: [2e6], lon: [3], lat: [2], u: [2e6, 2, 3], v: [2e6, 2, 3] }, /claims 2000000 records/],
  ])('NetCDF-4 with the shapes %j', async (shapes, message) => {
    const bytes = hollow(shapes);
    expect(bytes.length).toBeLessThan(1e5);
    expect(await refusal(bytes)).toMatch(message);
  });

  test('JSON past its limit is refused unread', async () => {
    const source = { ...bytesSource(json(GRIB), 'a.json'), size: 2 ** 29 };
    await expect(openVelocity([source])).rejects.toThrow(/over 256 MiB/);
  });

  test('groups that link to one another in a loop', async () => {
    const bytes = hdf5((file) => {
      file.create_group('a');
      file.create_hard_link('/a', '/a/again');
    });
    expect(await refusal(bytes)).toMatch(/no velocity was found/);
  });
});

describe('fuzzing', () => {
  test('bytes of NetCDF-3', async () => {
    await fuzz(damaged(CLASSIC), 600);
  });

  test('bytes of a mesh', async () => {
    const at = (values, attributes) => field('node', ({ node }) => values[node], attributes);
    const mesh = {
      ...{ node: 5, nele: 4, three: 3 },
      lon: at([0, 1, 1, 0, 0.5], DEGREES_EAST),
      lat: at([0, 0, 1, 1, 0.5], DEGREES_NORTH),
      nv: field('three nele', ({ three, nele }) => [nele + 1, ((nele + 1) % 4) + 1, 5][three], {}, Int32Array),
      u: field('nele', ({ nele }) => nele, SPEED),
      v: field('nele', () => 1, SPEED),
    };
    await fuzz(damaged(classic(mesh)), 100);
  });

  test('bytes of NetCDF-4, after which a sound file still opens', async () => {
    await fuzz(damaged(NETCDF4), 100);
    await expectClean(await open(NETCDF4));
  });

  test('a heap of NetCDF-4 with an object of no length, on which HDF5 would spin', async () => {
    const heap = Buffer.from(NETCDF4).indexOf('GCOL');
    expect(await refusal(NETCDF4.slice().fill(0, heap + 16, heap + 32))).toMatch(/is damaged/);
  });

  const number = fc.oneof(fc.integer({ min: -400, max: 400 }), fc.double(), fc.constantFrom(0, 1e-300, 1e300));

  test('headers of grib2json', async () => {
    const change = fc.tuple(
      fc.constantFrom(...Object.keys(GRIB[0].header), 'discipline'),
      fc.oneof(number, fc.jsonValue({ maxDepth: 1 }), fc.constant(undefined)),
    );
    const files = fc
      .array(change, { minLength: 1, maxLength: 3 })
      .map((changes) =>
        json(GRIB.map(({ header, data }) => ({ header: { ...header, ...Object.fromEntries(changes) }, data }))),
      );
    await fuzz(files, 400);
  });

  test('attributes and coordinates', async () => {
    const words = [
      'm/s',
      'km',
      'degrees',
      'radians',
      'days since 1-1-1',
      'years since 9999-12-31',
      'lat lon',
      'down',
      'true',
      'X',
      'T',
      'time',
      '__proto__',
    ];
    const keys = [
      'units',
      'scale_factor',
      'add_offset',
      'valid_min',
      'missing_value',
      'standard_name',
      'axis',
      'calendar',
      'coordinates',
      'grid_mapping',
      '_Unsigned',
    ];
    const value = fc.oneof(number, fc.constantFrom(...words), fc.string({ maxLength: 12 }));
    const change = fc.tuple(fc.constantFrom('u', 'lon', 'lat', 'time', 'depth'), fc.constantFrom(...keys), value);
    const files = fc.array(change, { minLength: 1, maxLength: 3 }).map((changes) => {
      const items = clean({ depth: axis([0, 5]), ...pair({ dimensions: 'time depth lat lon' }) });
      for (const [name, key, text] of changes) items[name].attributes = { ...items[name].attributes, [key]: text };
      return classic(items);
    });
    await fuzz(files, 300);
  });
});
