import { interpolateViridis } from 'd3-scale-chromatic';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { cellCentres } from '../../src/io/grid-file.js';
import { loadCoasts } from '../../src/io/picture/coasts.js';
import { LAND } from '../../src/io/picture/field.js';
import { capOf, fitProjection } from '../../src/io/picture/projection.js';
import { sampleSphereGrid } from '../../src/io/picture/sphere-grid.js';
import { SphereMap } from '../../src/io/picture/sphere-map.js';
import { SphereView } from '../../src/io/picture/sphere-view.js';

const RADIANS = Math.PI / 180;
const [LOWEST, HIGHEST, WHITE] = [0x440154, 0xfde725, 0xffffff];

/** The cosine of the arc between two places. */
function closeness([x, y], [a, b]) {
  const [p, q] = [y * RADIANS, b * RADIANS];
  return Math.sin(p) * Math.sin(q) + Math.cos(p) * Math.cos(q) * Math.cos((x - a) * RADIANS);
}

const valuesAt = (points, field) =>
  new Float64Array(points.length / 2).map((_, i) => field([points[2 * i], points[2 * i + 1]]));

const gridPoints = (nx, ny) =>
  Float64Array.from(
    [...cellCentres([-90, 90], ny)].flatMap((y) => [...cellCentres([-180, 180], nx)].flatMap((x) => [x, y])),
  );

/** A picture's pixels, with the map's upper left corner as their origin. */
function pixelsOf(png, isPolar) {
  const { width, data } = decode(png);
  const [left, top] = [78, isPolar ? 78 : 55];
  const bytes = Buffer.from(data.buffer, data.byteOffset);
  return ([x, y]) => bytes.readUIntBE(3 * ((top + Math.floor(y)) * width + left + Math.floor(x)), 3);
}

// From PROJ 9 on a unit sphere: +proj=eqearth, and +proj=laea with +lat_0=90 and -90. `reach` is x at the right edge.
test.each([
  { projection: 'global', reach: 2.70663, place: [120, 35], x: 1.646459, y: 0.685335 },
  { projection: 'global', reach: 2.70663, place: [290, -55], x: -0.831659, y: -1.01784 },
  { projection: 'north', reach: Math.SQRT2, place: [150, 84], x: 0.052336, y: 0.090649 },
  { projection: { north: 60 }, reach: 0.517638, place: [-40, 72], x: -0.201108, y: -0.239672 },
  { projection: { south: -45 }, reach: 0.765367, place: [-64, -65], x: -0.389069, y: 0.189762 },
])('$projection puts $place where PROJ does', ({ projection, reach, place, x, y }) => {
  const view = new SphereView(capOf(projection));
  const scale = (view.width / 2 - 2) / reach;
  expect(view.pixelOf(...place)).toEqual([
    expect.closeTo(view.width / 2 + scale * x, 1),
    expect.closeTo(view.height / 2 - scale * y, 1),
  ]);
});

describe('a global map', async () => {
  const view = new SphereView(null);
  const map = await SphereMap.open('global', false);

  test('has no gaps, and shows a disc on the date line and land at a pole with their true areas', () => {
    const field = (place) =>
      place[1] < -55 ? Number.NaN : Number(closeness(place, [175, 40]) > Math.cos(25 * RADIANS));
    const at = pixelsOf(map.encode(valuesAt(map.points, field), {}), false);
    const counts = { all: 0, disc: 0, land: 0, blank: 0 };
    for (let y = 0.5; y < view.height; y++) {
      for (let x = 0.5; x < view.width; x++) {
        if (!view.contains([x, y])) continue;
        const colour = at([x, y]);
        const [green, blue] = [(colour >> 8) & 255, colour & 255];
        counts.all++;
        if (colour === WHITE) counts.blank++;
        else if (green > 135) counts[blue > 135 ? 'land' : 'disc']++;
      }
    }
    expect(counts.blank).toBe(0);
    // The outline hides about a pixel of each.
    expect(counts.disc / counts.all / ((1 - Math.cos(25 * RADIANS)) / 2)).toBeCloseTo(1, 1);
    expect(counts.land / counts.all / ((1 - Math.sin(55 * RADIANS)) / 2)).toBeCloseTo(1, 1);
    const places = [
      [170, 40],
      [-170, 40],
      [10, 40],
      [10, -70],
    ];
    expect(places.map((place) => at(view.pixelOf(...place)))).toEqual([HIGHEST, HIGHEST, LOWEST, LAND]);
  });
});

describe('a polar map', async () => {
  const projection = { north: 60 };
  const view = new SphereView(capOf(projection));
  const map = await SphereMap.open(projection, true);

  test('has the colour of the field all round the pole', () => {
    const field = ([x, y]) => (90 - y) * Math.cos((x - 20) * RADIANS);
    const at = pixelsOf(map.encode(valuesAt(map.points, field), { range: [-1, 1] }), true);
    const palette = Array.from({ length: 256 }, (_, i) => Number.parseInt(interpolateViridis(i / 255).slice(1), 16));
    for (const longitude of [-150, -120, -45, 30, 60, 135]) {
      const level = palette.indexOf(at(view.pixelOf(longitude, 89.3)));
      // A pixel is 0.084° wide.
      expect(Math.abs(level / 128 - 1 - field([longitude, 89.3]))).toBeLessThan(0.07);
    }
  });

  test('shows coasts, and the nodes and stations that are in sight', () => {
    const calm = valuesAt(map.points, () => 0);
    const at = pixelsOf(map.encode(calm, { nodes: [100, 85, 45, 50], places: { a: [-135, 76], b: [135, 52] } }), true);
    const around = (place) => {
      const [x, y] = view.pixelOf(...place);
      return new Set([-1, 0, 1].flatMap((i) => [-1, 0, 1].map((j) => at([x + i, y + j]))));
    };
    const [capeChelyuskin, openSea] = [
      [104.2, 77.7],
      [100, 87],
    ];
    expect(around(capeChelyuskin).size).toBeGreaterThan(3);
    expect(around(openSea)).toEqual(new Set([LOWEST]));
    expect(around([100, 85])).not.toContain(LOWEST);
    expect(around([-135, 76])).toEqual(new Set([WHITE]));
    // These would fall in the corners of the picture.
    expect([around([45, 50]), around([135, 52])]).toEqual([new Set([WHITE]), new Set([WHITE])]);
    expect(at(view.pixelOf(135, 52).map((part, axis) => part + (axis ? 0 : 3.5)))).toBe(WHITE);
  });
});

test.each([false, true])('no coast runs along the date line or round the south pole (fine: %s)', async (fine) => {
  const lines = await loadCoasts(fine);
  const onDateLine = (point) => point && Math.abs(point[0]) > 179.999;
  expect(lines.filter((line) => line.some((point, i) => onDateLine(point) && onDateLine(line[i + 1])))).toEqual([]);
  expect(lines.flat().reduce((least, [, y]) => Math.min(least, y), 0)).toBeCloseTo(-85.4, 0);
});

describe('a longitude-latitude grid', () => {
  const size = [72, 36];
  const grid = gridPoints(...size);

  test('is as accurate at the date line and the poles as elsewhere, and has one value at a pole', () => {
    const field = (place) => closeness(place, [150, 20]) ** 2;
    const points = Float64Array.of(180, 3, -179, -40, 11, 31, 40, 89, -100, -88.5, 0, 90, 77, 90);
    const sampled = sampleSphereGrid(valuesAt(grid, field), size, points);
    // The error of bilinear interpolation: h^2/8 times the second derivatives along both axes, each at most 2.
    const bound = ((5 * RADIANS) ** 2 / 8) * 4;
    for (const [i, exact] of valuesAt(points, field).entries())
      expect(Math.abs(sampled[i] - exact)).toBeLessThan(bound);
    expect(sampled[5]).toBeCloseTo(sampled[6], 14);
  });

  test('keeps land and blanks apart from the values beside them', () => {
    const values = valuesAt(grid, ([x]) => (x < -170 ? Number.NaN : x < 0 ? Number.POSITIVE_INFINITY : 2));
    const sampled = sampleSphereGrid(values, size, Float64Array.of(179.9, 0, -179.9, 0, -0.1, 89, 0.1, 89));
    expect([...sampled]).toEqual([2, Number.NaN, Number.POSITIVE_INFINITY, 2]);
  });

  test('gets a polar projection only if that hides nothing', () => {
    const latitudes = valuesAt(grid, ([, y]) => y);
    const disc = (centre, outside = 3) => ({
      latitudes,
      values: valuesAt(grid, (place) => (closeness(place, centre) > Math.cos(10 * RADIANS) ? 4 : outside)),
    });
    const still = { latitudes, values: latitudes.map(() => 1) };
    expect(fitProjection([disc([30, 80]), still], [70])).toEqual({ north: 60 });
    expect(fitProjection([disc([30, -60], Number.POSITIVE_INFINITY)], [])).toEqual({ south: -45 });
    expect(fitProjection([disc([30, 80])], [50])).toEqual({ north: 45 });
    for (const fields of [[disc([30, 40])], [disc([30, 80]), disc([30, -80])], [still], []]) {
      expect(fitProjection(fields, [])).toBe('global');
    }
  });
});
