import { expect, test } from 'vitest';
import { encodeNetcdf } from '../../src/io/netcdf-writer.js';
import { prepare } from '../../src/scenario/prepare.js';

const METRES_PER_DEGREE = (6_371_000 * Math.PI) / 180;
const ticks = (from, to, count) =>
  Float64Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

/** `flow(x, y, hours)` gives both components, or null on land. */
function flowFile({
  x,
  y,
  hours,
  flow,
  since = 'hours since 2024-03-01',
  calendar = 'standard',
  units = ['degrees_east', 'degrees_north'],
}) {
  const values = hours.flatMap((h) => [...y].flatMap((north) => [...x].map((east) => flow(east, north, h))));
  const component = (k) => ({
    dimensions: ['time', 'y', 'x'],
    data: Float32Array.from(values, (pair) => pair?.[k] ?? -999),
    attributes: { units: 'm/s', _FillValue: -999 },
  });
  return encodeNetcdf({
    dimensions: { time: hours.length, y: y.length, x: x.length },
    variables: {
      time: { dimensions: ['time'], data: Float64Array.from(hours), attributes: { units: since, calendar } },
      x: { dimensions: ['x'], data: x, attributes: { units: units[0] } },
      y: { dimensions: ['y'], data: y, attributes: { units: units[1] } },
      u: component(0),
      v: component(1),
    },
  });
}

const SEA = {
  x: ticks(-14, -10, 9),
  y: ticks(59, 61, 5),
  hours: [6, 18, 30],
  flow: (x, _y, h) => (x > -11 ? null : [h / 100, 0]),
};
// Its longitudes count from 0, and its hours from the day before.
const WIND = {
  x: ticks(340, 356, 9),
  y: ticks(55, 65, 6),
  hours: [33, 39, 48, 60],
  since: 'hours since 2024-02-29',
  flow: (x, y, h) => [x - 340, y - 55 + h / 10],
};

function posed(wind, change = {}, sea = {}) {
  const files = { 'sea.nc': flowFile({ ...SEA, ...sea }), 'wind.nc': flowFile({ ...WIND, ...wind }) };
  const velocity = [{ file: 'sea.nc' }, { file: 'wind.nc', scale: 0.03 }];
  return prepare({ velocity, initial: 0, time: { start: '3 h', end: '1 day' }, ...change }, { files }, () => {});
}

async function expectFlow(grid, index, flow) {
  const expected = [...grid.y].flatMap((y) => [...grid.x].flatMap((x) => flow(x, y)));
  const record = await grid.record(index);
  expect(Math.max(...expected.map((value, i) => Math.abs(value - record[i])))).toBeLessThan(1e-6);
}

const sumAt = (hours) => (x, y) =>
  x > -11 ? [0, 0] : [hours / 100 + 0.03 * (x + 20), 0.03 * (y - 55 + (hours + 24) / 10)];

test('currents and wind are summed at the times of both, and not on land', async () => {
  const { problem, velocityFile } = await posed({});
  const hours = [9, 15, 18, 24, 30];
  expect([...problem.velocity.times]).toEqual(hours.map((h) => 3600 * (h - 6)));
  for (const [k, h] of hours.entries()) await expectFlow(problem.velocity, k, sumAt(h));
  expect(velocityFile.dateAt(0)).toBe('2024-03-01T06:00:00Z');
  expect(
    velocityFile.decisions.filter(({ topic }) => topic === 'variables').map(({ text }) => text.split(':')[0]),
  ).toEqual(['sea.nc', 'wind.nc']);
});

test('backwards, the records come in reverse and point the other way', async () => {
  const { velocity } = (await posed({}, { time: { start: '1 day', end: '3 h' } })).problem;
  expect([...velocity.times]).toEqual([-24, -18, -12, -9, -3].map((h) => 3600 * h));
  await expectFlow(velocity, 1, (x, y) => sumAt(24)(x, y).map((value) => -value));
});

test('a finer flow keeps its detail, and the coast its place', async () => {
  const ripple = (x) => Math.sin(6 * x);
  const { velocity } = (await posed({ x: ticks(-15, -9, 61), hours: [0], flow: (x) => [0, ripple(x)] })).problem;
  expect([velocity.x.length, velocity.y.length, velocity.times.length]).toEqual([41, 5, 3]);
  expect([...velocity.land.subarray(0, 41)]).toEqual([...velocity.x].map((x) => Number(x > -10.75)));
  const current = (x) => 0.18 * Math.min(1, (-10.5 - x) / 0.5);
  await expectFlow(velocity, 1, (x) => (x > -10.75 ? [0, 0] : [current(x), 0.03 * ripple(x)]));
});

test('another calendar is matched by its dates', async () => {
  const wind = { since: 'hours since 2024-02-28', calendar: 'noleap' };
  await expectFlow((await posed(wind)).problem.velocity, 1, sumAt(15));
});

test('planes may have different units', async () => {
  const sea = { x: ticks(0, 8, 5), y: ticks(0, 8, 5), units: ['km', 'km'], flow: () => [1, 0] };
  const wind = { x: ticks(0, 9000, 4), y: ticks(0, 9000, 4), units: ['m', 'm'], flow: (x) => [0, x / 1000] };
  await expectFlow((await posed(wind, {}, sea)).problem.velocity, 0, (x) => [1, 0.03 * x]);
});

test('beside a file, formulas and a stream function are in metres', async () => {
  const velocity = [
    { x: 1, y: 't', scale: 2 },
    { file: 'sea.nc', scale: -1 },
    { stream: `${METRES_PER_DEGREE} * (3*x + 5*y)` },
  ];
  const { problem } = await posed({}, { velocity });
  const { x, y } = problem.addedVelocity;
  expect([x.at(0, 60, 4, 0), y.at(0, 60, 4, 0)]).toEqual([expect.closeTo(2 - 5, 9), expect.closeTo(8 + 6, 9)]);
  await expectFlow(problem.velocity, 0, (east) => [east > -11 ? 0 : -0.06, 0]);
});

test('a flow that misses much of the water brings a warning', async () => {
  const { velocityFile } = await posed({ x: ticks(-14, -10, 9), y: SEA.y, flow: (x) => (x < -13 ? null : [1, 0]) });
  expect(velocityFile.decisions.find(({ warning }) => warning).text).toMatch(
    /^wind.nc: It has no velocity over 29% of the water/,
  );
});

test.each([
  [
    { hours: [100, 200] },
    /^velocity: the times of the files do not overlap: 2024-03-01T06.* in sea.nc, and 2024-03-04T04.* in wind.nc/,
  ],
  [{ hours: [33, 48] }, /^time: .* the records of sea.nc and wind.nc together cover 10800 to 64800 s/],
  [{ since: 'hours' }, 'sea.nc has dates and wind.nc has none'],
  [{ x: ticks(348, 356, 9) }, /^domain: .* reaches outside wind.nc.* Give a domain that every file covers/],
  [{ units: ['km', 'km'] }, 'velocity[1]: wind.nc is on a plane, but sea.nc is on longitude and latitude.'],
])('wind with %j is refused', async (wind, message) => {
  await expect(posed(wind)).rejects.toThrow(message);
});

test('a refusal names the entry of the list', async () => {
  const velocity = [{ file: 'sea.nc' }, { file: 'wind.nc', select: { height: 0 } }];
  await expect(posed({}, { velocity })).rejects.toMatchObject({ place: 'velocity[1].select' });
});
