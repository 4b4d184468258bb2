import { describe, expect, test } from 'vitest';
import { decodeCheckpoint, encodeCheckpoint } from '../../src/io/checkpoint.js';
import { currentsFile, DRIFT, finished, open } from './fixtures.js';

const patch = (x, y, t) => Math.exp(-40 * ((x - 0.5 - t) ** 2 + (y - 0.5) ** 2));
const STATIONS = { buoy: [1, 0.5], pier: [1.3, 0.6] };
const PASSING = {
  domain: { x: [0, 2], y: [0, 1] },
  velocity: { x: 1, y: 0 },
  initial: 'exp(-40*((x - 0.5)^2 + (y - 0.5)^2))',
  time: { end: 1, step: 0.04 },
  nodes: { max: 1200 },
  output: { times: [0.4], grid: [40, 20], stations: STATIONS, maps: ['max', 'mean', { arrival: 0.5 }] },
};
const SMALL = { ...PASSING, time: { end: 0.48, step: 0.08 }, nodes: { max: 300 } };

function cellsOf({ x, y }) {
  return [...y].flatMap((north) => [...x].map((east) => [east, north]));
}

describe('a patch that passes by', () => {
  const backward = {
    ...PASSING,
    initial: 'exp(-40*((x - 1.5)^2 + (y - 0.5)^2))',
    time: { start: 1, end: 0, step: 0.04 },
  };

  test.each([
    ['forward', PASSING, 1],
    ['backward', backward, -1],
  ])('%s, leaves its exact series and maps', async (_, scenario, sense) => {
    const simulation = await open(scenario);
    const frames = [];
    await simulation.run({ onOutput: async () => frames.push((await simulation.sampleGrid()).values) });
    expect([...(await simulation.velocity([1, 0.5]))]).toEqual([1, 0]);
    expect(simulation.report().notices).toEqual([]);

    const { times, values } = simulation.stations();
    expect([times.length, times[0], times[25]]).toEqual([26, simulation.startTime, simulation.endTime]);
    for (const [name, [x, y]] of Object.entries(STATIONS))
      for (const [i, t] of times.entries()) expect(Math.abs(values[name][i] - patch(x, y, t))).toBeLessThan(0.01);

    const maps = simulation.maps();
    const instants = Array.from({ length: 1000 }, (_, i) => simulation.startTime + (sense * (i + 0.5)) / 1000);
    for (const [cell, [x, y]] of cellsOf(maps).entries()) {
      const history = instants.map((t) => patch(x, y, t));
      const peak = Math.max(...history);
      expect(maps.max[cell]).toBeGreaterThanOrEqual(frames[0][cell]);
      expect(Math.abs(maps.max[cell] - peak)).toBeLessThan(0.04);
      expect(Math.abs(maps.mean[cell] - history.reduce((sum, u) => sum + u) / 1000)).toBeLessThan(0.005);
      if (peak < 0.45) expect(maps.arrival[cell]).toBeNaN();
      // A fifth of a step.
      if (peak > 0.6)
        expect(Math.abs(maps.arrival[cell] - instants[history.findIndex((u) => u >= 0.5)])).toBeLessThan(0.008);
    }
  });

  test('in long steps brings one notice, and one that only fades or spreads brings none', async () => {
    const long = { ...SMALL, time: { end: 1, step: 0.2 } };
    expect((await finished(long)).report().notices).toEqual([
      expect.stringMatching(/^output.maps: .*Shorten time.step/),
    ]);
    const still = { ...long, velocity: undefined, source: '-8*u', diffusion: 0.02 };
    expect((await finished(still)).report().notices.filter((text) => text.includes('maps'))).toEqual([]);
  });
});

test('stations and maps are the same by steps, by a run, and across a checkpoint', async () => {
  const whole = await finished(SMALL);
  const first = await open(SMALL);
  for (let i = 0; i < 3; i++) await first.step();
  const checkpoint = await first.checkpoint();
  const second = await finished(SMALL, { checkpoint });
  await second.step();
  expect([second.stations(), second.maps()]).toEqual([whole.stations(), whole.maps()]);

  const { about, state } = decodeCheckpoint(checkpoint, expect.unreachable);
  const { 'maps.0.max': _, ...arrays } = state.arrays;
  const damaged = encodeCheckpoint({ about, state: { ...state, arrays } });
  await expect(open(SMALL, { checkpoint: damaged })).rejects.toThrow('its stations or maps are incomplete');
});

test('what is added shows at once, in the row of its time', async () => {
  const simulation = await open(SMALL);
  await simulation.step();
  await simulation.add('2');
  const { times, values } = simulation.stations();
  expect([[...times], values.pier[0], values.pier[1]]).toEqual([[0, 0.08], expect.closeTo(0, 2), expect.closeTo(2, 2)]);
  const { max, mean, arrival } = simulation.maps();
  expect([max[0], mean[0], arrival[0]]).toEqual([expect.closeTo(2, 2), expect.closeTo(0, 2), 0.08]);
});

test('a station on land is refused with a place that works', async () => {
  const files = { 'currents.nc': currentsFile() };
  const at = (point) => open({ ...DRIFT, output: { stations: { town: point } } }, { files });
  const { message } = await at([13.6, 60]).catch((error) => error);
  expect(message).toMatch(/^output.stations.town: \[13.6, 60\] is on land/);
  const water = JSON.parse(/in water is (\[.*\])/.exec(message)[1]);
  // Land begins halfway between the grid's lines at 13 and 13.25.
  expect(Math.hypot(water[0] - 13.125, water[1] - 60)).toBeLessThan(0.12);
  expect((await at(water)).stations().values.town[0]).toBeCloseTo(0, 3);
});

test('a name that the results already use is refused', async () => {
  const { initial, ...shared } = SMALL;
  await expect(open({ ...SMALL, output: { stations: { time: [1, 0] } } })).rejects.toThrow('has that column already');
  await expect(open({ ...shared, tracers: { a: { initial }, a_max: { initial } } })).rejects.toThrow(
    /^tracers.a_max: /,
  );
});

test('each tracer is reached by its name, and the first by none', async () => {
  const { initial: _, ...shared } = SMALL;
  const tracers = { salt: { initial: 'x', exact: 'x' }, heat: { initial: '3*y', exact: '6*y' } };
  const simulation = await open({ ...shared, tracers });
  expect(simulation.tracers).toEqual(['salt', 'heat']);
  expect([await simulation.error(), await simulation.error(undefined, 'heat')]).toEqual([
    expect.closeTo(0, 3),
    expect.closeTo(0.5, 3),
  ]);
  await simulation.add('1', 'heat');
  const found = [
    (await simulation.sample([1, 0.5]))[0],
    (await simulation.sample([1, 0.5], 'heat'))[0],
    (await simulation.sampleGrid([1, 1], 'heat')).values[0],
    simulation.stations('heat').values.buoy[0],
    simulation.maps('heat').max[0],
    Math.max(...simulation.nodesOf('heat').values),
    simulation.report().tracers.heat.mass.current,
  ];
  expect(found).toEqual([1, 2.5, 2.5, 2.5, 1.075, 4, 5].map((value) => expect.closeTo(value, 2)));
  await expect(simulation.sample([1, 0.5], 'haet')).rejects.toThrow('There is no tracer "haet". Did you mean heat?');
  expect(() => simulation.maps('u')).toThrow('The scenario has salt, heat.');
});
