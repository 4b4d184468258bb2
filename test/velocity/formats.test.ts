import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  axis,
  classic,
  clean,
  component,
  contentsOf,
  DEGREES_EAST,
  EASTWARD,
  errorOf,
  expectClean,
  field,
  flow,
  hdf5,
  LAT,
  LON,
  NORTHWARD,
  netcdf4,
  open,
  pair,
  pointsOf,
  refusal,
  SPEED,
  said,
  steps,
  warned,
} from './files.js';

describe('containers', () => {
  test.each([
    ['classic', {}],
    ['classic with a record dimension', { unlimited: 'time' }],
    ['64-bit offset', { unlimited: 'time', version: 2 }],
  ])('NetCDF-3 %s', async (_, options) => {
    const velocity = await open(classic(clean(), options));
    await expectClean(velocity);
    expect([warned(velocity), velocity.grid.land]).toEqual(['', null]);
  });

  test('a streamed file, whose header has no count of records', async () => {
    await expectClean(await open(classic(clean(), { unlimited: 'time' }).fill(255, 4, 8)));
  });

  test('records of an odd number of shorts, which are padded', async () => {
    const packed = pair({
      store: (value) => Math.round(value * 1e4),
      attributes: { scale_factor: 1e-4 },
      type: Int16Array,
    });
    await expectClean(await open(classic(clean(packed), { unlimited: 'time' })), 1e-4);
  });

  test('NetCDF-4, deflated in chunks', async () => {
    await expectClean(await open(netcdf4(clean())));
  });

  test('plain HDF5 with a group and no named dimensions', async () => {
    const { variables, dimensions } = contentsOf(clean());
    const bytes = hdf5((file) => {
      const group = file.create_group('Grid');
      for (const [name, { data, attributes, dimensions: along }] of Object.entries(variables)) {
        const array = group.create_dataset({ name, data, shape: along.map((each) => dimensions[each]) });
        array.create_attribute('units', attributes.units);
      }
    });
    await expectClean(await open(bytes));
  });

  test.each(['nc4', 'nc5'])('%s as the NetCDF library writes it: big-endian, unsigned and 64-bit', async (kind) => {
    const bytes = readFileSync(new URL(`fixtures/kinds-${kind}.nc`, import.meta.url));
    const velocity = await open(bytes, { select: { layer: 1 } });
    expect(velocity.dateAt(velocity.grid.times[1])).toBe('2100-01-01T01:00:00Z');
    const hundredths = async (record) =>
      Array.from(await velocity.grid.record(record), (each) => Math.round(100 * each));
    expect(await hundredths(0)).toEqual([1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 0, 0]);
    expect(await hundredths(1)).toEqual([-11, -99, -12, -98, -13, -97, -14, -96, -15, -95, 0, 0]);
    expect([...velocity.grid.land]).toEqual([0, 0, 0, 0, 0, 1]);
  });

  test.each([
    ['GRIB\0\0\0\x02', /binary GRIB\. Convert/],
    ['\x1f\x8b\x08', /gzip\. Unpack/],
    ['<!DOCTYPE html>', /failed download/],
    ['version https://git-lfs.github.com/spec/v1', /git lfs pull/],
    ['', /is empty/],
    ['lon,lat,u,v', /not NetCDF-3, NetCDF-4 or grib2json/],
  ])('a file that starts with %j is named for what it is', async (text, message) => {
    expect(await refusal(Buffer.from(text, 'latin1'))).toMatch(message);
  });
});

describe('several files', () => {
  const record = (time, changes = {}) =>
    clean({
      time: axis([0], { units: `days since 2024-02-${['28 12', '28 18', '29 00', '29 06', '29 12'][time]}:00` }),
      u: field('time lat lon', (place) => component(0)({ ...place, time }), EASTWARD),
      v: field('time lat lon', (place) => component(1)({ ...place, time }), NORTHWARD),
      ...changes,
    });

  test('one for each component, in different formats', async () => {
    await expectClean(await open([netcdf4(clean({ u: undefined })), clean({ v: undefined })]));
  });

  test('one for each time, in any order and each with its own origin', async () => {
    await expectClean(await open([record(2), record(0), record(1)]));
  });

  test('one for each component and time, with the time as a scalar', async () => {
    const files = [0, 1, 2].flatMap((time) =>
      ['u', 'v'].map((name, k) => ({
        lat: clean().lat,
        lon: clean().lon,
        time: field('', () => 6 * time, { units: 'hours since 2024-01-01' }),
        [name]: field('lat lon', (place) => component(k)({ ...place, time }), SPEED),
      })),
    );
    await expectClean(await open(files));
  });

  test('the coordinates in a file of their own', async () => {
    const { lon, lat } = clean();
    await expectClean(await open([clean({ lon: LON.length, lat: LAT.length }), { lon, lat }]));
  });

  test('where forecasts overlap, the newer is read', async () => {
    const stale = clean(pair({ store: (value, { time }) => (time === 2 ? 0.9 : value) }));
    const velocity = await open([record(2), stale]);
    await expectClean(velocity);
    expect(warned(velocity)).toMatch(/overlap/);
  });

  test('an older forecast with shorter steps does not alternate with the newer', async () => {
    const time = axis([-3, 0, 3, 6, 9], { units: 'hours since 2024-02-28 12:00:00' });
    const velocity = await open([clean(), clean({ time, ...pair({ store: () => 0.9 }) })]);
    expect(Array.from(velocity.grid.times, (seconds) => seconds / 3600)).toEqual([0, 3, 9, 15]);
  });

  test('a missing file is noticed', async () => {
    expect(warned(await open([0, 1, 3, 4].map((time) => record(time))))).toMatch(
      /no record between 2024-02-28T18:00:00Z and 2024-02-29T06:00:00Z/,
    );
  });

  test('files that do not belong together are refused', async () => {
    const moved = { lon: axis(steps(11, 0.5, 7), DEGREES_EAST) };
    const at = (depth) => ({ depth: axis([depth], { units: 'm' }), ...pair({ dimensions: 'time depth lat lon' }) });
    const noleap = { time: axis([9], { units: 'days since 2024-01-01', calendar: 'noleap' }) };
    expect(await refusal([record(0), record(1, moved)])).toMatch(/b\.nc: "u" is on another grid than in a\.nc/);
    expect(await refusal([record(0), record(0)])).toMatch(/two records for 2024-02-28T12:00:00Z/);
    expect(await refusal([record(0, at(0)), record(1, at(50))])).toMatch(/level 0, but b\.nc: "u" is at level 50/);
    expect(await refusal([record(0), record(1, noleap)])).toMatch(/one calendar/);
    expect(await refusal([clean({ v: undefined }), record(0, { u: undefined })])).toMatch(/"v" has none/);
  });
});

describe('grib2json', () => {
  /** Walks the grid as GRIB2 flag table 3.4 says. */
  function message(k, scanMode, header = {}, value = (lon, lat) => flow(lon, lat)[k]) {
    const lons = scanMode & 128 ? LON.toReversed() : LON;
    const lats = scanMode & 64 ? LAT : LAT.toReversed();
    const lines =
      scanMode & 32
        ? lons.map((lon) => lats.map((lat) => value(lon, lat)))
        : lats.map((lat) => lons.map((lon) => value(lon, lat)));
    const corners = { lo1: lons[0], la1: lats[0], lo2: lons.at(-1), la2: lats.at(-1) };
    const time = { refTime: '2024-01-31T00:00:00.000Z', forecastTime: 3 };
    return {
      header: {
        parameterCategory: 2,
        parameterNumber: 2 + k,
        nx: 7,
        ny: 5,
        dx: 0.5,
        dy: 0.25,
        scanMode,
        ...corners,
        ...time,
        ...header,
      },
      data: lines.flatMap((line, i) => (scanMode & 16 && i % 2 ? line.toReversed() : line)),
    };
  }
  const json = (messages) => Buffer.from(JSON.stringify(messages));
  const both = (header, scanMode = 0) => [0, 1].map((k) => message(k, scanMode, header));

  test.each(steps(0, 16, 16))('scan mode %i', async (scanMode) => {
    for (const header of [{}, { lo2: undefined, la2: undefined }]) {
      const velocity = await open(json(both(header, scanMode)));
      expect([[...velocity.grid.x], [...velocity.grid.y]]).toEqual([LON, LAT]);
      expect(await errorOf(velocity, flow)).toBeLessThan(1e-6);
      expect([velocity.epoch.date, warned(velocity)]).toEqual(['2024-01-31T03:00:00Z', '']);
    }
  });

  test('records in any order, among other parameters and levels, in one file or many', async () => {
    const messages = [2, 0, 1].flatMap((record) =>
      [1, 0].flatMap((k) => {
        const header = { forecastTime: 6 * record, surface1Type: 100 };
        return [
          message(k, 0, { ...header, surface1Value: 25_000 }, () => 40),
          message(k, 0, { ...header, surface1Value: 85_000 }, (lon, lat) => flow(lon, lat, record)[k]),
          message(k, 0, { ...header, parameterCategory: 0 }, () => 280),
        ];
      }),
    );
    const velocity = await open(json(messages));
    await expectClean(velocity);
    expect(warned(velocity)).toMatch(/85000 Pa\), the nearest the surface of 2/);
    await expectClean(await open(steps(0, 3, 6).map((first) => json(messages.slice(first, first + 3)))));
  });

  test('currents with null and NaN on land, in UTF-16', async () => {
    const header = { discipline: 10, parameterCategory: 1 };
    const value = (k) => (lon, lat) => (lon < 12.5 ? flow(lon, lat)[k] : lon < 13 ? null : 'NaN');
    const text = JSON.stringify([0, 1].map((k) => message(k, 0, header, value(k)))).replaceAll('"NaN"', 'NaN');
    const velocity = await open(Buffer.from(`\ufeff${text}`, 'utf16le'));
    for (const { x, land } of await pointsOf(velocity)) expect(land).toBe(x >= 12.5);
    expect(await errorOf(velocity, flow)).toBeLessThan(1e-6);
    expect(said(velocity)).toMatch(/"UOGRD" and "VOGRD"/);
  });

  test('corners that contradict the scan mode win, with a warning', async () => {
    const velocity = await open(json(both({ scanMode: 0 }, 64)));
    expect(await errorOf(velocity, flow)).toBeLessThan(1e-6);
    expect(warned(velocity)).toMatch(/against scan mode 0/);
  });

  test.each([
    [{ nx: 1e9, ny: 1e9 }, /claims 1000000000 x 1000000000 points, and there are 35 values/],
    [{ gridDefinitionTemplate: 30 }, /template 30 is not a regular/],
    [{ dx: 3 }, /contradict/],
    [{ refTime: 'yesterday' }, /not a date/],
    [{ parameterCategory: 0 }, /no record of wind or current/],
  ])('the header %j is refused', async (header, text) => {
    expect(await refusal(json(both(header)))).toMatch(text);
  });

  test('a lone component, or no data, is refused', async () => {
    expect(await refusal(json([message(0, 0)]))).toMatch(/the other is missing/);
    expect(await refusal(json([{ header: {} }]))).toMatch(/--data/);
  });
});
