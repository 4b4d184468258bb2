import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import { loadInterpolator } from '../../src/index.js';
import { bytesSource } from '../../src/io/byte-source.js';
import { fitInitial } from '../../src/scenario/initial-table.js';
import { ROOT } from '../support/paths.js';
import scipy from './fixtures/sphere.json' with { type: 'json' };
import {
  disposeAll,
  fit,
  largestDifference,
  list,
  METHODS,
  multiply,
  seeded,
  TOLERANCE,
  warningOf,
} from './support.js';

afterEach(disposeAll);

const RADIANS = Math.PI / 180;
/** In degrees of arc on the Earth. */
const METRE = 1 / 111_195;

const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** East, north and up. */
function axesAt([lon, lat]) {
  const [cos, sin, ring, height] = [lon, lat].flatMap((angle) => [
    Math.cos(angle * RADIANS),
    Math.sin(angle * RADIANS),
  ]);
  return [
    [-sin, cos, 0],
    [-height * cos, -height * sin, ring],
    [ring * cos, ring * sin, height],
  ];
}

/** The place this many degrees east and north of a centre, along a great circle. */
function offsetFrom(centre, [east, north]) {
  const arc = Math.hypot(east, north) * RADIANS;
  const along = arc === 0 ? 0 : (RADIANS * Math.sin(arc)) / arc;
  const axes = axesAt(centre);
  const [x, y, z] = list(3, (a) => along * (east * axes[0][a] + north * axes[1][a]) + Math.cos(arc) * axes[2][a]);
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
}

/** Offsets that fill a cap evenly. */
function spiral(count, radius, turn = 0) {
  return list(count, (i) => {
    const arc = (2 * Math.asin(Math.sqrt((i + 0.5) / count) * Math.sin((radius * RADIANS) / 2))) / RADIANS;
    return [arc * Math.cos(turn + 2.399963 * i), arc * Math.sin(turn + 2.399963 * i)];
  });
}

const cap = (count, centre, radius, turn) => spiral(count, radius, turn).map((offset) => offsetFrom(centre, offset));
const globe = (count) => cap(count, [20, 35], 180);
const onSphere = (points, values, options) => fit(points, values, { sphere: true, ...options });
const CROSS = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
  [0, 0],
];
const SEAMS = [
  [180, 10],
  [-179.9, -33],
  [359.9, 48],
  [0, 90],
  [125, 90],
  [-60, -90],
];

/** The Legendre polynomial of degree 3 about a tilted axis, which is a spherical harmonic. */
const AXIS = [0.48, 0.6, 0.64];
const cosine = (place) => dot(AXIS, axesAt(place)[2]);
const harmonic = (place) => 2.5 * cosine(place) ** 3 - 1.5 * cosine(place);
const harmonicGradient = (place) =>
  list(2, (way) => (7.5 * cosine(place) ** 2 - 1.5) * dot(AXIS, axesAt(place)[way]) * RADIANS);
const harmonicLaplacian = (place) => -12 * harmonic(place) * RADIANS ** 2;

/** Smooth on the whole sphere, and about as wide as a cap. */
const waveOn = (centre, radius) => (place) =>
  Math.sin(0.3 + dot(axesAt(centre)[0], axesAt(place)[2]) / (radius * RADIANS));

test('matches SciPy on points in 3-D', async () => {
  for (const { options, results } of scipy.cases) {
    const surface = await onSphere(scipy.points, scipy.values, { ...options, despike: false });
    expect(largestDifference(await surface.evaluate(scipy.queries), results)).toBeLessThan(1e-9);
  }
});

describe.each(METHODS)('by %s', (method) => {
  test('a harmonic of the degree is reproduced with its derivatives, at the poles too', async () => {
    const surface = await onSphere(globe(110), harmonic, { method, kernel: 'quintic', degree: 3 });
    expect(largestDifference(await surface.evaluate(SEAMS), SEAMS.map(harmonic))).toBeLessThan(1e-10);
    expect(largestDifference(await surface.gradient(SEAMS), SEAMS.flatMap(harmonicGradient))).toBeLessThan(1e-11);
    expect(largestDifference(await surface.laplacian(SEAMS), SEAMS.map(harmonicLaplacian))).toBeLessThan(1e-12);
  });

  test.each([180, 15])('derivatives and weights are those of the values, on a cap of %d degrees', async (radius) => {
    const points = cap(200, [175, 80], radius);
    const values = list(200, seeded(3));
    const options = { method, kernel: 'quintic', neighbors: method === 'global' ? undefined : 24, despike: false };
    const surface = await onSphere(points, values, options);
    const queries = [[40, 90], ...cap(5, [175, 80], 0.7 * radius, 1)];
    const around = (step) =>
      surface.evaluate(
        queries.flatMap((query) => CROSS.map(([east, north]) => offsetFrom(query, [step * east, step * north]))),
      );
    // Rounding in a large sum would drown a short second difference. A long one would cross a change of neighbours.
    const [short, long] = [radius * 1e-5, radius * (method === 'neighbors' ? 1e-5 : 1e-4)];
    const [near, far] = [await around(short), await around(long)];
    const slopes = list(12, (k) => dot([1, -1], near.subarray(5 * (k >> 1) + 2 * (k & 1))) / (2 * short));
    const bends = list(6, (i) => dot([1, 1, 1, 1, -4], far.subarray(5 * i)) / long ** 2);
    const [gradient, laplacian] = [await surface.gradient(queries), await surface.laplacian(queries)];
    const spacing = radius / 8;
    expect(largestDifference(gradient, slopes) * spacing).toBeLessThan(1e-5);
    expect(largestDifference(laplacian, bends) * spacing ** 2).toBeLessThan(1e-2);

    const applied = async (operator) => multiply(await surface.weights(queries, { operator }), values);
    expect(largestDifference(await applied('value'), await surface.evaluate(queries))).toBeLessThan(1e-8);
    expect(largestDifference(await applied('laplacian'), laplacian)).toBeLessThan(1e-8);
    for (const derivative of [0, 1]) {
      const part = gradient.filter((_, k) => k % 2 === derivative);
      expect(largestDifference(await applied({ derivative }), part)).toBeLessThan(1e-8);
    }
  });

  test.each([3 * METRE, 28])('a wave is resolved on a cap of %d degrees', async (radius) => {
    for (const [centre, options] of [
      [[180, -50], { kernel: 'quintic' }],
      [[0, 90], { kernel: 'power:7' }],
    ]) {
      const wave = waveOn(centre, radius);
      const surface = await onSphere(cap(130, centre, radius), wave, { method, ...options });
      const queries = cap(10, centre, 0.7 * radius, 1);
      expect(largestDifference(await surface.evaluate(queries), queries.map(wave))).toBeLessThan(1e-4);
      expect(surface.warnings).toEqual([]);
    }
  });

  test.each([180, 3 * METRE])('WebGPU agrees with the CPU on a cap of %d degrees', async (radius) => {
    const values = waveOn([180, -60], radius);
    const options = { method, kernel: 'cubic', neighbors: { neighbors: 6, partition: 30 }[method] };
    const points = cap(200, [180, -60], radius);
    const cpu = await onSphere(points, values, options);
    const gpu = await onSphere(points, values, { ...options, backend: 'webgpu' });
    const queries = cap(40, [180, -60], 0.8 * radius, 1);
    for (const functional of ['evaluate', 'gradient', 'laplacian']) {
      const right = await cpu[functional](queries);
      const size = Math.max(...right.map(Math.abs));
      expect(largestDifference(await gpu[functional](queries), right)).toBeLessThan(TOLERANCE.webgpu * size);
      if (functional === 'evaluate') expect(gpu.counts.redoneInF64).toBeLessThan(20);
    }
    expect(gpu.info.backend).toBe('webgpu');
  });

  test.each([180, 10])('a saved fit of a cap of %d degrees reopens on the sphere', async (radius) => {
    const surface = await onSphere(cap(120, [180, 85], radius), harmonic, { method });
    const bytes = surface.save();
    // A reader of format 1 must refuse it.
    expect(bytes[4]).toBe(2);
    const loaded = await loadInterpolator(bytes, { backend: 'cpu' });
    expect(loaded.info).toEqual({ ...surface.info, sphere: true, dimension: 2 });
    expect(await loaded.gradient(SEAMS)).toEqual(await surface.gradient(SEAMS));
    loaded.dispose();
  });
});

test.each(['global', 'neighbors'])('a fit by %s turns with its data', async (method) => {
  for (const radius of [180, 20]) {
    const values = list(60, seeded(2));
    const results = [];
    for (const [centre, turn] of [
      [[10, 0], 0],
      [[-170, 88], 2],
    ]) {
      const surface = await onSphere(cap(60, centre, radius, turn), values, { method, despike: false });
      results.push(await surface.evaluate(cap(9, centre, radius, turn + 1)));
    }
    expect(largestDifference(...results)).toBeLessThan(1e-9);
  }
});

test.each([{}, { kernel: 'quintic' }, { neighbors: 12 }])(
  'a few metres are a plane, beyond the data too: %o',
  async (options) => {
    const [offsets, queries] = [spiral(40, 3), spiral(9, 6, 1)];
    const place = (offset) =>
      offsetFrom(
        [180, 70],
        offset.map((metres) => metres * METRE),
      );
    const values = offsets.map(([x, y]) => Math.sin(x) + y * y);
    const [plane, sphere] = [await fit(offsets, values, options), await onSphere(offsets.map(place), values, options)];
    expect(largestDifference(await sphere.evaluate(queries.map(place)), await plane.evaluate(queries))).toBeLessThan(
      1e-5,
    );
  },
);

test('a ring of stations round a pole gives no bowl', async () => {
  const surface = await onSphere(
    list(12, (i) => [30 * i, -70 + 0.01 * (i % 3)]),
    list(12, (i) => i % 3),
  );
  expect((await surface.evaluate([[0, -90]]))[0]).toBeCloseTo(1, 1);
});

test('a partition leaves a coast of noisy data without terraces', async () => {
  const points = cap(4800, [0, 0], 60);
  const noise = seeded(4);
  const options = { method: 'partition', neighbors: 24, despike: false };
  const surface = await onSphere(points, (place) => harmonic(place) + 0.05 * noise(), options);
  const offshore = await surface.evaluate(
    list(720, (i) => offsetFrom([0, 0], [64 * Math.cos((i * RADIANS) / 2), 64 * Math.sin((i * RADIANS) / 2)])),
  );
  const bends = list(718, (i) => Math.abs(offshore[i] - 2 * offshore[i + 1] + offshore[i + 2]));
  // Patches that extrapolate without pins bend by 0.008.
  expect(Math.max(...bends)).toBeLessThan(0.002);
});

test('rows at a pole are one site, as are those a turn apart', async () => {
  const points = [...globe(20), [0, 90], [77, 90], [-180, 5], [180, 5], [-9.9, 40], [350.1, 40]];
  const surface = await onSphere(points, [...list(20, () => 0), 1, 3, 4, 6, 7, 7], { mergeDistance: 0 });
  expect(surface.info.sites).toBe(23);
  expect(warningOf(surface, 'conflicting-values').rows).toEqual([20, 21, 22, 23]);
  expect(
    largestDifference(
      await surface.evaluate([
        [-140, 90],
        [540, 5],
      ]),
      [2, 5],
    ),
  ).toBeLessThan(1e-10);
});

test('leave-one-out errors, tuning and a sparse fit work as in the plane', async () => {
  const points = globe(50);
  const { errors } = await (await onSphere(points, harmonic)).leaveOneOut();
  const [without] = await (await onSphere(points.slice(1), harmonic)).evaluate([points[0]]);
  expect(errors[0]).toBeCloseTo(harmonic(points[0]) - without, 10);
  for (const [count, options] of [
    [50, { kernel: 'gaussian', epsilon: 'auto' }],
    [1000, { kernel: 'wendland:3,1', epsilon: 1 / 25, degree: 3 }],
  ]) {
    const surface = await onSphere(globe(count), harmonic, options);
    expect(largestDifference(await surface.evaluate(SEAMS), SEAMS.map(harmonic))).toBeLessThan(1e-4);
  }
});

test('rows that disagree across the date line are despiked', async () => {
  const points = [...globe(150), [179.99, 0], [-179.99, 0]];
  const surface = await onSphere(
    points,
    points.map((place, i) => harmonic(place) + (i === 150 ? 0.5 : 0)),
  );
  expect(warningOf(surface, 'despiked').rows).toEqual(expect.arrayContaining([150, 151]));
  const nearby = cap(30, [180, 0], 15);
  expect(largestDifference(await surface.evaluate(nearby), nearby.map(harmonic))).toBeLessThan(0.5);
});

test.each([180, 20])('the power function bounds the error on a cap of %d degrees', async (radius) => {
  const [points, queries] = [cap(40, [180, 80], radius), cap(9, [180, 80], radius, 1)];
  const surface = await onSphere(points, harmonic);
  const [norm] = await (await onSphere([...points, ...queries], harmonic)).seminorm();
  const [values, power] = [await surface.evaluate(queries), await surface.powerFunction(queries)];
  expect(queries.filter((query, i) => !(Math.abs(values[i] - harmonic(query)) <= power[i] * norm))).toEqual([]);
});

test('a fit of format 2 gives its old values', async () => {
  const surface = await loadInterpolator(readFileSync(join(ROOT, 'test/interpolate/fixtures/sphere-v2.bin')), {
    backend: 'cpu',
  });
  expect(largestDifference(await surface.evaluate(scipy.queries), scipy.cases[0].results)).toBeLessThan(1e-9);
  surface.dispose();
});

test('what has no meaning on the sphere is refused', async () => {
  const points = globe(20);
  const small = await onSphere(cap(20, [0, 0], 5), harmonic);
  for (const [call, message] of [
    [() => onSphere([...points, [10, 90.5]], harmonic, { skipInvalid: true }), /latitude of row 20 is 90.5/],
    [() => small.evaluate([[0, -91]]), /latitude of query 0 is -91/],
    [() => onSphere(points, harmonic, { scale: [1, 2] }), /Drop one of the two/],
    [
      () =>
        onSphere(
          points.map((place) => [...place, 0]),
          harmonic,
        ),
      /takes two coordinates/,
    ],
    [() => onSphere(points, harmonic, { kernel: 'wendland:1,1', epsilon: 0.1 }), /chords.*wendland:3,1/],
    [
      () =>
        onSphere(
          list(9, (i) => [40 * i, 30]),
          harmonic,
        ),
      /one circle of the sphere/,
    ],
    [() => onSphere(globe(8), harmonic, { kernel: 'quintic' }), /on the sphere needs at least 9/],
    [() => small.weights([[0, 0]], { operator: { derivative: 2 } }), /0 to 1/],
    [() => small.powerFunction([[150, 0]]), /too far round the sphere/],
  ]) {
    await expect(call()).rejects.toThrow(message);
  }
});

test.each([
  [true, 180, []],
  ['auto', 180, [expect.stringContaining('fitted on the sphere')]],
  [true, 40, [expect.stringContaining('extrapolated')]],
])("a scenario's initial table takes the sphere with %s, on a cap of %d degrees", async (sphere, radius, expected) => {
  const rows = cap(40, [180, 0], radius).map((place) => [...place, cosine(place)].join());
  const source = bytesSource(new TextEncoder().encode(['lon,lat,v', ...rows].join('\n')), 'globe.csv');
  const notices = [];
  const setting = { key: 'initial', domain: { x: [-180, 180], y: [-90, 90] }, geographic: true, sphere };
  const surface = await fitInitial({ file: 'globe.csv' }, source, { ...setting, notify: (text) => notices.push(text) });
  expect(largestDifference(await surface.evaluate(SEAMS), SEAMS.map(cosine))).toBeLessThan(1e-9);
  expect(notices).toEqual(expected);
  surface.dispose();
});
