import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { checkScenario } from '../../src/scenario/check.js';
import { withDefaults } from '../../src/scenario/defaults.js';
import { withSettings } from '../../src/scenario/definitions.js';
import { atItsKey } from '../../src/scenario/explain.js';
import { prepare } from '../../src/scenario/prepare.js';
import { placeRelease } from '../../src/scenario/releases.js';
import { currentsFile } from './fixtures.js';

const PLAIN = { domain: { x: [0, 4], y: [0, 4] }, velocity: { x: 1, y: 0 }, time: { end: 10 } };
const SEA = { domain: undefined, velocity: { file: 'currents.nc' }, time: { end: '12 h' } };
const files = { 'currents.nc': currentsFile(), 'wells.csv': new Blob(['x,y,c\n0,0,1\n4,0,5\n0,4,1\n4,4,5\n']) };
const posed = (change) => prepare({ ...PLAIN, ...change }, { files }, () => {});
const releaseOf = async (release, change = {}) =>
  (await posed({ releases: [release], ...change })).problem.tracers[0].releases[0];

describe('definitions', () => {
  test('take their meaning from the formula that uses them', async () => {
    const { problem } = await posed({
      define: { k: -2, square: 'k^2', rate: 'square * a * b + t', half: 'a / 2' },
      diffusion: 'square / 100',
      tracers: { a: { source: '-rate', flux: { x: 'half * u', y: 'a' } }, b: { source: 'rate', diffusion: 'x' } },
    });
    const [a, b] = problem.tracers;
    expect([a.source.at(0, 0, 1, 3, [0, 5]), b.source.at(0, 0, 1, 5, [3, 0])]).toEqual([-61, 61]);
    expect([a.source.tracers, b.source.tracers, b.source.derivative('u').at(0, 0, 0, 5, [3, 0])]).toEqual([
      [1],
      [0],
      12,
    ]);
    expect([a.flux.x.at(0, 0, 0, 6), a.diffusion, b.diffusion.at(3, 0, 0, 0)]).toEqual([18, 0.04, 3]);
  });

  test('serve for numbers, and can be replaced', async () => {
    const releases = [{ at: ['m / 4', 1], mass: 'm', radius: 'm / 8', start: 'm + 1' }];
    const scenario = withSettings({ ...PLAIN, define: { m: 1, n: 1 }, depth: 'n', halfLife: '2*m', releases }, [
      'm=4',
      'n = m - 1',
    ]);
    const { problem } = await posed(scenario);
    expect(scenario.define).toEqual({ m: 4, n: 'm - 1' });
    expect(problem).toMatchObject({
      depth: 3,
      tracers: [{ halfLife: 8, releases: [{ points: [[1, 1]], mass: 4, radius: 0.5, start: 5 }] }],
    });
    expect(() => withSettings(scenario, ['k=1'])).toThrow('does not define "k". The definitions are m, n.');
    expect(() => withSettings(scenario, ['m='])).toThrow('Write name=value');
    expect(() => withSettings(scenario, ['m=1', 'm=2'])).toThrow('set twice');
  });
});

test('tracers take the defaults of the top level, side by side', async () => {
  const setup = await posed({
    boundary: { y: 'wall', left: { value: 't' } },
    halfLife: 3,
    units: 'mol',
    tracers: {
      u: {
        initial: { file: 'wells.csv' },
        boundary: { x: 'wall', top: 'open' },
        source: (_x, _y, _t, { u, v }) => u - 2 * v,
      },
      v: { halfLife: 4, units: 'K', source: 'u' },
    },
  });
  const [u, v] = setup.problem.tracers;
  expect(u).toMatchObject({ halfLife: 3, boundary: { left: 'wall', right: 'wall', bottom: 'wall', top: 'open' } });
  expect(v).toMatchObject({ halfLife: 4, boundary: { right: 'open', top: 'wall', solid: 'wall' } });
  expect([
    v.boundary.left.value.at(0, 0, 7, 0),
    u.source.at(0, 0, 0, 1, [0, 5]),
    v.source.at(0, 0, 0, 1, [8, 0]),
  ]).toEqual([7, -9, 8]);
  expect((await u.initial(Float64Array.of(1, 2)))[0]).toBeCloseTo(2, 9);
  expect([...v.initial(Float64Array.of(1, 2))]).toEqual([0]);
  expect(setup.tracers.map(({ units }) => units)).toEqual(['mol', 'K']);
  setup.fit.dispose();
});

describe('releases', () => {
  test('make the form conservative, in kilograms on the sea', async () => {
    const releases = [{ at: [371, 60], rate: 2, start: '90 min', end: '2024-03-01T09:00:00Z' }];
    const output = { every: '6h', stations: { pier: [-349, 60] }, maps: ['max', { arrival: 1e-3 }] };
    const setup = await posed({ ...SEA, releases, halfLife: '3 days', output });
    expect(setup.problem).toMatchObject({
      form: 'conservative',
      conserveMass: true,
      time: { outputs: [0, 21_600, 43_200], recorded: true },
    });
    expect(setup.problem.tracers[0]).toMatchObject({
      halfLife: 259_200,
      releases: [{ points: [[11, 60]], mass: 10_800, start: 5400 }],
    });
    expect(setup).toMatchObject({
      stations: { pier: [11, 60] },
      maps: { max: true, mean: false, arrival: 1e-3 },
      tracers: [{ units: 'kg m-2' }],
    });
    const { tracers } = await posed({
      ...SEA,
      depth: 5,
      tracers: { parent: { releases }, daughter: {}, heat: { initial: 9 } },
    });
    expect(tracers.map(({ units }) => units)).toEqual(['kg m-3', 'kg m-3', undefined]);
  });

  test('by rate are cut to the run, and so are their paths', async () => {
    const release = await releaseOf({
      path: [
        [0, 0],
        [2, 0],
        [2, 2],
      ],
      rate: 3,
      start: -5,
      end: 15,
    });
    expect(release).toMatchObject({
      points: [
        [1, 0],
        [2, 0],
        [2, 1],
      ],
      mass: 30,
      start: 0,
      end: 10,
    });
  });

  test('over a polygon lose a closing point', async () => {
    const corners = [
      [0, 0],
      [2, 0],
      [1, 1],
      [2, 2],
      [0, 2],
    ];
    expect(await releaseOf({ polygon: [...corners, [0, 0]], mass: 1 })).toMatchObject({
      points: corners,
      start: 0,
      end: 0,
    });
  });
});

describe('a backward run', () => {
  const time = { start: 10, end: 0, step: 2 };

  test('is posed in -t, with the flow turned round and the rest as it was', async () => {
    const terms = {
      velocity: { stream: 't * x * y' },
      flux: { x: 'u^2', y: 0 },
      source: 't',
      diffusion: 't',
      boundary: { left: { flux: 't' } },
    };
    const { problem, schedule } = await posed({ ...terms, initial: 1, time, output: { every: 4 } });
    const [{ flux, source, diffusion, boundary }] = problem.tracers;
    const at = (formula) => formula.at(1, 2, -3, 4);
    expect([problem.velocity.x, problem.velocity.y, flux.x, source, diffusion, boundary.left.flux].map(at)).toEqual([
      3, -6, -16, 3, 3, 3,
    ]);
    expect(problem.time).toMatchObject({ start: -10, end: 0, step: 2, outputs: [-10, -6, -2, 0], backward: true });
    expect([schedule.outputTimes, schedule.outputSteps]).toEqual([
      [10, 6, 2, 0],
      [0, 2, 4, 5],
    ]);
    expect([schedule.timeAfter(1), schedule.timetable.timeAfter(1), schedule.timetable.stopAfter(2)]).toEqual([
      8, -8, 4,
    ]);
  });

  test('has a path at the same place at the same time, whichever end is its start', async () => {
    const path = [
      [1, 1],
      [3, 3],
    ];
    const expected = { points: path.toReversed(), start: -7, end: -2, mass: 5 };
    expect(await releaseOf({ path, rate: 1, start: 2, end: 7 }, { time })).toMatchObject(expected);
    expect(await releaseOf({ path: path.toReversed(), rate: 1, start: 7, end: 2 }, { time })).toMatchObject(expected);
  });
});

test('formulas need no value inside solids', async () => {
  const domain = { ...PLAIN.domain, solid: 'x > 3' };
  const { problem } = await posed({
    domain,
    initial: 'sqrt(3 - x)',
    diffusion: '3 - x',
    boundary: { top: { value: 'log(3 - x)' } },
  });
  expect([...problem.tracers[0].initial(Float64Array.of(2, 0, 3.5, 0))]).toEqual([1, 0]);
  expect((await posed({ ...SEA, domain: { solid: 'x > 12' }, initial: 0 })).problem.domain.x).toEqual([10, 14]);
});

test('a scenario with its defaults poses the same problem', async () => {
  const tracers = { a: { releases: [{ at: [11, 60], mass: 1 }], diffusion: '20 + y' }, b: { source: 'a' } };
  const first = await posed({
    ...SEA,
    domain: { solid: 'x > 12' },
    time: { start: '6 h', end: 0 },
    tracers,
    output: { maps: ['mean'] },
  });
  const settings = { nodes: {}, interpolation: {}, diffusions: [81, 0.5], step: 60, diffusionForm: 'average' };
  const second = await posed(withDefaults(first, settings));
  expect(second.scenario.tracers).toMatchObject({ a: { diffusion: '20 + y' }, b: { diffusion: 0.5 } });
  expect(second.problem.time).toEqual({ ...first.problem.time, step: 60 });
  expect([second.tracers, second.maps, second.problem.solid.at(13, 0, 0, 0)]).toEqual([first.tracers, first.maps, 1]);
});

test("the solver's refusals get their key as a place, and other errors stay", () => {
  expect(atItsKey(new InputError('tracers.a.releases[0].at: it is on land.')).place).toBe('tracers.a.releases[0].at');
  expect(atItsKey(new InputError('velocity.nc: it is cut short.')).place).toBeUndefined();
});

const release = (keys) => ({ releases: [{ at: [1, 1], mass: 1, ...keys }] });
const polygon = (corners, keys = {}) => release({ at: undefined, polygon: corners, ...keys });
const named = (tracers, keys = {}) => ({ initial: undefined, tracers, ...keys });

test.each([
  [{ define: { a: 'b', b: '2*c', c: 'a' } }, 'define.a: it is circular: a uses b uses c uses a.'],
  [{ define: { a: 'b', b: 1 } }, 'define.a: it uses "b", which is defined after it.'],
  [{ define: { exp: 1 } }, 'define.exp: "exp" is already a function.'],
  [{ define: { 'a b': 1 } }, 'define: "a b" cannot be a name'],
  [
    { define: { a: 'sin(t)', b: 'a' }, initial: '2*b' },
    'initial, column 3: "b" depends on t, which this formula cannot.',
  ],
  [{ define: { m: 'x' }, ...release({ mass: 'm' }) }, 'releases[0].mass, column 1: "m" depends on x'],
  [named({ a: {} }, { define: { a: 1 } }), 'define.a: "a" is already a tracer.'],
  [named({ a: { flux: { x: 'r', y: 0 } }, b: {} }, { define: { r: 'a*b' } }), '"r" depends on b'],
  [named({ t: {} }), 'tracers.t: "t" is already a variable.'],
  [named({ time: {} }), 'a name in the result files'],
  [named({ a: {}, a_max: {} }, { output: { maps: ['max'] } }), 'tracers.a_max: it is the name of another'],
  [named({}), 'tracers: it is empty'],
  [named(Object.fromEntries(Array.from({ length: 33 }, (_, k) => [`c${k}`, {}]))), 'at most 32 keys'],
  [named({ a: {} }, { source: 1 }), 'source: it cannot stand beside "tracers". Move it into one, as tracers.a.source.'],
  [named({ a: { source: 'u' } }), 'tracers.a.source, column 1: "u" is not known here.'],
  [named({ a: { source: 'log(b)' }, b: {} }), 'tracers.a.source: it is -Infinity'],
  [named({ a: { half_life: 1 } }), 'tracers.a.half_life: there is no such key. Did you mean tracers.a.halfLife?'],
  [named({ a: { releases: [{ raduis: 1 }] } }), 'Did you mean tracers.a.releases[0].radius?'],
  [named({ a: { left: 'wall' } }), 'Did you mean tracers.a.boundary.left?'],
  [named({ a: { depth: 1 } }), 'Did you mean depth, at the top level?'],
  [named({ a: { initial: { file: 'a.csv', kernel: 'qubic' } } }), 'tracers.a.initial.kernel: '],
  [named({ a: { boundary: { x: 'periodic' } }, b: {} }), 'tracers.b.boundary: x is periodic for a and not for b'],
  [release({ rate: 1 }), 'releases[0]: it has both "mass" and "rate".'],
  [release({ at: undefined }), 'releases[0]: it needs "at" or "polygon" or "path".'],
  [release({ mass: undefined, rate: 1 }), 'releases[0].end: it is missing, and a rate needs it.'],
  [release({ mass: -1 }), 'releases[0].mass: it cannot be -1.'],
  [release({ radius: 0 }), 'releases[0].radius: it cannot be 0.'],
  [release({ start: 11 }), 'releases[0].start: 11 is outside the run, 0 to 10. The nearest time that works is 10.'],
  [release({ end: 12 }), 'releases[0].end: 12 is outside the run'],
  [release({ mass: undefined, rate: 1, start: 10, end: 12 }), 'outside the run'],
  [release({ start: 3, end: 2 }), 'releases[0].end: 2 is not after the start of the release'],
  [
    polygon([
      [0, 0],
      [1, 1],
      [1, 0],
      [0, 1],
    ]),
    'releases[0].polygon: it crosses itself',
  ],
  [
    polygon([
      [0, 0],
      [1, 1],
      [2, 2],
    ]),
    'lie on one line',
  ],
  [
    polygon(
      [
        [0, 0],
        [1, 1],
        [1, 0],
      ],
      { radius: 1 },
    ),
    'has no radius',
  ],
  [{ boundary: { left: 'periodic' } }, 'boundary.left: the left side is periodic, and the right side is not.'],
  [{ boundary: { y: 'periodic', top: 'wall' } }, 'boundary.y: the bottom side is periodic'],
  [{ boundary: { top: { flux: 1 } } }, 'boundary.top.flux: only diffusion carries a flux in'],
  [{ boundary: { top: { value: 1, flux: 1 } } }, 'boundary.top.flux: it cannot go with "value".'],
  [{ boundary: { top: { valeu: 1 } } }, 'Did you mean boundary.top.value?'],
  [{ boundary: { top: { value: 'log(x - 1)' } } }, 'boundary.top.value: it is NaN at x = '],
  [{ boundary: { solid: 'wall' } }, 'boundary.solid: there are no obstacles.'],
  [{ boundary: { solid: 'open' } }, 'boundary.solid: it cannot be "open". Give "wall", '],
  [{ domain: { ...PLAIN.domain, solid: 1 } }, 'domain.solid: it is true everywhere.'],
  [{ domain: { solid: 'x < 1' } }, 'domain: it has no sides.'],
  [
    { diffusion: 't - 9', time: { start: 10, end: 0 } },
    /diffusion: it is -0\.\d+ at t = 8\.\d+\. Keep it at 0 or more/,
  ],
  [
    {
      velocity: [
        { x: 1, y: 1 },
        { stream: 'x', y: 1 },
      ],
    },
    'velocity[1].y: it cannot go with "stream".',
  ],
  [{ velocity: [{ file: 'a.nc', scael: 1 }] }, 'Did you mean velocity[0].scale?'],
  [{ halfLife: '6 h' }, 'halfLife: it cannot be "6 h". Give a number, since only a velocity file gives time a unit.'],
  [{ ...SEA, time: { end: '3 months' } }, 'time.end: "3 months" is not a duration.'],
  [{ ...SEA, time: { end: 60, step: '-1 s' } }, 'time.step: it cannot be -1.'],
  [{ time: { start: 10, end: 0 }, output: { times: [0, 5] } }, 'descending order'],
  [{ output: { stations: { pier: [5, 1] } } }, /^output.stations.pier: .* The nearest point inside is \[4, 1\]/],
  [{ output: { maps: ['min'] } }, 'output.maps[0]: it cannot be "min". Give "max", "mean" or {"arrival": threshold}.'],
])('%j is refused', (change, message) => {
  expect(() => checkScenario({ ...PLAIN, initial: 0, ...change })).toThrow(message);
});

test('any value at any depth of the new keys is accepted or refused in one line', () => {
  const full = {
    ...PLAIN,
    define: { k: 1, r: 'k * a' },
    domain: { ...PLAIN.domain, solid: 'x > 3' },
    velocity: [{ stream: 'y', scale: 'k' }],
    depth: 2,
    tracers: {
      a: {
        diffusion: 'k',
        halfLife: 1,
        source: '-r',
        boundary: { left: { value: 1 }, solid: { flux: 1 } },
        releases: [
          {
            path: [
              [1, 1],
              [2, 2],
            ],
            radius: 0.2,
            rate: 1,
            start: 1,
            end: 20,
          },
          {
            polygon: [
              [0, 0],
              [1, 0],
              [1, 1],
            ],
            mass: 1,
          },
        ],
      },
    },
    output: { stations: { pier: [1, 1] }, maps: ['max', { arrival: 1 }] },
  };
  const pathsIn = (value) =>
    typeof value === 'object'
      ? Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((path) => [key, ...path])])
      : [];
  const values = [undefined, null, true, -1, 0, 1e308, '', 'constructor', [], [{}], {}, { toString: 1 }];
  for (const path of pathsIn(full)) {
    for (const value of values) {
      const scenario = structuredClone(full);
      path.slice(0, -1).reduce((inner, key) => inner[key], scenario)[path.at(-1)] = value;
      try {
        checkScenario(scenario);
      } catch (error) {
        expect(error, `${path}: ${error.stack}`).toBeInstanceOf(InputError);
        expect(error.message).toMatch(/^(?!.*(Invalid input|undefined))[^\n]{20,400}$/);
      }
    }
  }
});

describe('on the whole globe', () => {
  const ground = { domain: { x: [0, 360], y: [-80, 80] }, geographic: true };
  const placed = async (...longitudes) => {
    const { schedule } = await posed({ initial: 0 });
    const release = {
      key: 'releases[0]',
      shape: 'path',
      points: longitudes.map((x) => [x, 45]),
      measure: 'mass',
      amount: 1,
    };
    return placeRelease(release, ground, undefined, schedule).points.map(([x]) => x);
  };

  test('a path stays in one piece across the seam', async () => {
    expect(await placed(-10, 10)).toEqual([350, 370]);
  });

  test('an edge that could go either way round is refused', async () => {
    await expect(placed(350, 10)).rejects.toThrow(/path\[1\]: .* the long way round.* write 10 as 370/);
  });
});
