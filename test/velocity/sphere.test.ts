import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { bytesSource } from '../../src/io/byte-source.js';
import { starterScenario } from '../../src/io/velocity/index.js';
import { openSum } from '../../src/io/velocity/sum.js';
import { runCommand } from '../support/command.js';
import { scratchDirectory } from '../support/paths.js';
import {
  axis,
  classic,
  clean,
  DEGREES_EAST,
  DEGREES_NORTH,
  field,
  NORTHWARD,
  open,
  RADIANS,
  refusal,
  said,
  steps,
  warned,
} from './files.js';
import { graticule, isContinent, rotation, scattered, triangles, tripolar } from './globes.js';

const SPHERE = { domain: 'sphere' };
const LONS = steps(0, 10, 36);
const CENTRES = steps(-85, 10, 18);
const GAUSSIAN_NORTH = [5.45, 16.36, 27.27, 38.17, 49.07, 59.95, 70.81, 81.65];
const GAUSSIAN = [...GAUSSIAN_NORTH.toReversed(), ...GAUSSIAN_NORTH.map((lat) => -lat)];
const withAntarctica = (lon, lat) => (lat < -75 ? [Number.NaN, Number.NaN] : rotation(lon, lat));

/** Checks what the solver relies on, and returns the largest error over the water and the places of the land. */
async function survey({ grid, domain }, exact = rotation, isJudged = (_lon, _lat) => true) {
  const { x, y, land } = grid;
  const pairs = await grid.record(0);
  expect([domain, grid.geographic]).toEqual([{ x: [-180, 180], y: [-90, 90] }, true]);
  expect([x[0] <= -180, x.at(-1) >= 180, y[0], y.at(-1)]).toEqual([true, true, -90, 90]);
  expect([x, y].every((ticks) => ticks.every((tick, i) => i === 0 || tick > ticks[i - 1] + 0.01))).toBe(true);
  const period = x.findIndex((lon) => Math.abs(lon - x[0] - 360) < 1e-9);
  const found = { error: 0, poleError: 0, land: [] };
  let [seams, poleSpread] = [0, 0];
  for (let k = 0; k < x.length * y.length; k++) {
    const i = k % x.length;
    const [lon, lat, u, v] = [x[i], y[(k - i) / x.length], pairs[2 * k], pairs[2 * k + 1]];
    const twin = i >= period ? k - period : k;
    seams += Number(u !== pairs[2 * twin] || v !== pairs[2 * twin + 1] || land?.[k] !== land?.[twin]);
    const key = Math.abs(lat) === 90 ? 'poleError' : 'error';
    if (key === 'poleError') {
      const [turn, u0, v0] = [Math.sign(lat) * (lon - x[0]) * RADIANS, pairs[2 * (k - i)], pairs[2 * (k - i) + 1]];
      const turned = [u0 * Math.cos(turn) + v0 * Math.sin(turn), v0 * Math.cos(turn) - u0 * Math.sin(turn)];
      poleSpread = Math.max(poleSpread, Math.hypot(u - turned[0], v - turned[1]), Number(land?.[k] !== land?.[k - i]));
    }
    if (land?.[k]) found.land.push([lon, lat]);
    const wanted = land?.[k] ? [0, 0] : exact(lon, lat);
    if (isJudged(lon, lat)) found[key] = Math.max(found[key], Math.hypot(u - wanted[0], v - wanted[1]));
  }
  expect(seams).toBe(0);
  expect(poleSpread).toBeLessThan(1e-6);
  return found;
}

describe('rectilinear files', () => {
  test.each([
    ['0 to 350, from the north', LONS, steps(90, -10, 19)],
    ['-180 to 180, with the seam repeated', steps(-180, 10, 37), steps(-90, 10, 19)],
    ['descending longitudes, with poles that rounding has moved', steps(355, -10, 36), steps(-89.9999, 10, 19)],
    ['cell centres', steps(5, 10, 36), CENTRES],
    ['Gaussian latitudes', steps(0, 11.25, 32), GAUSSIAN],
  ])('%s', async (_, lons, lats) => {
    const velocity = await open(graticule(lons, lats), SPHERE);
    const { error, poleError, land } = await survey(velocity);
    expect([land, warned(velocity), velocity.choices.domain]).toEqual([[], '', 'sphere']);
    expect(error).toBeLessThan(1e-6);
    // The mean of a rigid rotation round a parallel is its value at the pole times the sine of the latitude.
    const loss = 1 - Math.sin(Math.abs(lats[0]) * RADIANS);
    expect(poleError).toBeCloseTo(loss * Math.hypot(...rotation(0, 90)), 6);
  });

  test('the mean at a pole is by span of longitude, not by column', async () => {
    const lons = [...steps(0, 5, 18), ...steps(90, 10, 27)];
    const swirl = (lon, lat) => rotation(lon, lat).map((value, k) => value + 1 - k);
    const { poleError } = await survey(await open(graticule(lons, steps(-90, 10, 19), swirl), SPHERE));
    // An unweighted mean is 0.18 off.
    expect(poleError).toBeLessThan(2e-3);
  });

  test('grib2json', async () => {
    const header = { parameterCategory: 2, nx: 36, ny: 19, dx: 10, dy: 10, lo1: 0, la1: 90, lo2: 350, la2: -90 };
    const messages = [0, 1].map((k) => ({
      header: { ...header, parameterNumber: 2 + k, refTime: '2024-01-31T00:00:00.000Z', forecastTime: 0 },
      data: steps(90, -10, 19).flatMap((lat) => LONS.map((lon) => rotation(lon, lat)[k])),
    }));
    const { error, poleError } = await survey(await open(Buffer.from(JSON.stringify(messages)), SPHERE));
    expect(Math.max(error, poleError)).toBeLessThan(1e-6);
  });

  test('an ocean that ends in Antarctica has land for its cap', async () => {
    const velocity = await open(graticule(LONS, steps(-78, 3, 57), withAntarctica), SPHERE);
    const { land, error } = await survey(velocity);
    expect([[...new Set(land.map(([, lat]) => lat))], land.length]).toEqual([[-90, -78], 2 * 37]);
    expect(error).toBeLessThan(1e-6);
    expect(said(velocity)).toMatch(/ends in land at latitude -78, so the cap from there to the south pole is land/);
  });

  test('one missing value in its row makes a pole land, with a warning', async () => {
    const flow = (lon, lat) => (lon === 40 && lat === 90 ? [Number.NaN, 0] : rotation(lon, lat));
    const velocity = await open(graticule(LONS, steps(-90, 10, 19), flow), SPHERE);
    expect((await survey(velocity)).land).toEqual(steps(-180, 10, 37).map((lon) => [lon, 90]));
    expect(warned(velocity)).toMatch(/north pole lacks values/);
  });
});

describe('resampled files', () => {
  test('staggered on parallels and meridians', async () => {
    const faces = steps(-80, 10, 17);
    const file = {
      ...graticule(LONS, CENTRES),
      lon_v: axis(steps(5, 10, 36), DEGREES_EAST),
      lat_v: axis(faces, DEGREES_NORTH),
      v: field('lat_v lon_v', ({ lon_v, lat_v }) => rotation(5 + 10 * lon_v, faces[lat_v])[1], NORTHWARD),
    };
    const { error, poleError, land } = await survey(await open(file, SPHERE));
    expect(land).toEqual([]);
    expect(error).toBeLessThan(2e-3);
    expect(poleError).toBeLessThan(0.02);
  });

  // Each staggered component has a kink where the grid has one, at 40 N.
  test.each([
    ['on the faces', { staggered: true }, 0.05],
    ['with repeated rows and columns', { overlap: 2 }, 2e-3],
  ])('a tripolar grid %s is open across its fold', async (_, options, tolerance) => {
    const velocity = await open(tripolar(options), SPHERE);
    // Within a cell of a coast, a closed face stops one component.
    const isOffshore = (lon, lat) => lat > -64 && !isContinent(lon, lat, 34);
    const { error, poleError, land } = await survey(velocity, rotation, isOffshore);
    expect([land.filter((place) => isOffshore(...place)), warned(velocity)]).toEqual([[], '']);
    expect(land.at(0)).toEqual([-180, -90]);
    expect(poleError).toBeLessThan(2e-3);
    expect(error).toBeLessThan(tolerance);
  });

  test('scattered points have no seam', async () => {
    const { error, poleError, land } = await survey(await open(scattered(), SPHERE));
    expect(land).toEqual([]);
    expect(Math.max(error, poleError)).toBeLessThan(2e-3);
  });

  test('triangles that end at a ragged southern coast', async () => {
    const velocity = await open(
      triangles((lon, lat) => lat > (lon < 180 ? -74 : -83)),
      SPHERE,
    );
    const { error, poleError, land } = await survey(velocity);
    expect([land.at(0)[1], land.at(-1)[1] < -60]).toEqual([-90, true]);
    expect(poleError).toBeLessThan(2e-3);
    expect(error).toBeLessThan(0.02);
    expect(warned(velocity)).toMatch(/taken for the coast of Antarctica/);
  });
});

const withAxes = (attributes) => ({
  ...graticule(LONS, CENTRES),
  lon: axis(LONS, attributes[0]),
  lat: axis(CENTRES, attributes[1]),
});

test.each([
  ['a region', clean(), /a.nc does not go all the way round: it covers longitude 10 to 13, latitude 50 to 51/],
  ['a band', graticule(LONS, steps(-80, 4, 41)), /short of the south pole .* longitude 0 to 360, latitude -80 to 80/],
  ['an ocean with no Arctic', graticule(LONS, steps(-78, 3, 53), withAntarctica), /short of the north pole/],
  ['a hemisphere', graticule(LONS, steps(0, 10, 10)), /far from the south pole/],
  ['a tripolar grid that ends in water', tripolar({ antarctica: false }), /short of the south pole/],
  ['triangles with no Arctic', triangles((_, lat) => lat < 72), /the north pole/],
  ['points on one side', scattered((lon) => lon < 120), /all the way round/],
  [
    'a rotated pole',
    withAxes([{ standard_name: 'grid_longitude' }, { standard_name: 'grid_latitude' }]),
    /degrees about a rotated pole/,
  ],
  ['a plane', withAxes([{ units: 'km' }, { units: 'km' }]), /are on a plane/],
])('%s is refused, with the remedy', async (_, file, cause) => {
  const message = await refusal(file, SPHERE);
  expect(message).toMatch(cause);
  expect(message).toMatch(/^domain: .*Give the domain an x and a y/);
});

describe('sums', () => {
  const sum = (...files) =>
    openSum(
      files.map((file, k) => ({
        key: `velocity[${k}]`,
        sources: [bytesSource(classic(file), `${k}.nc`)],
        options: {},
        scale: 1 + k,
      })),
      'sphere',
    );

  test('flows on different grids meet across the seam and at the poles', async () => {
    const ocean = graticule(steps(7.5, 15, 24), steps(-80, 10, 18), withAntarctica);
    const fine = graticule(steps(-180, 4, 90), steps(90, -3, 61));
    const still = graticule(steps(7.5, 15, 24), steps(-80, 10, 18), (lon, lat) =>
      withAntarctica(lon, lat).map((value) => 0 * value),
    );
    const times = (factor) => (lon, lat) => rotation(lon, lat).map((value) => factor * value);
    // Linear interpolation over 4 and 3 degrees is off by up to (h^2 + k^2) / 8, about 1e-3 of the speed.
    const { error, poleError, land } = await survey(await sum(still, fine), times(2));
    expect(Math.max(error, poleError)).toBeLessThan(2e-3);
    expect(land.at(0)[1]).toBe(-90);
    expect((await survey(await sum(ocean, ocean), times(3))).error).toBeLessThan(1e-6);
  });

  test('each file must cover the globe', async () => {
    await expect(sum(graticule(LONS, CENTRES), clean())).rejects.toThrow(/1.nc does not go all the way round/);
  });
});

describe('the starter', () => {
  const globe = graticule(LONS, steps(-78, 3, 57), withAntarctica);

  test('puts a global file on the sphere, whose default domain stays a band', async () => {
    const velocity = await open(globe);
    expect(velocity.domain).toEqual({ x: [0, 360], y: [-78, 80] });
    const { domain, boundary, releases } = await starterScenario(velocity, ['a.nc']);
    expect([domain, boundary]).toEqual(['sphere', undefined]);
    const [{ at, radius }] = releases;
    const degrees = radius / velocity.grid.metresPerUnit;
    expect(degrees).toBeGreaterThan(5);
    expect([Math.abs(at[0]) + degrees < 180, Math.abs(at[1]) + degrees < 75]).toEqual([true, true]);
  });

  test('keeps the sides of a domain that was asked for, and of a band', async () => {
    const band = { x: [0, 360], y: [-60, 60] };
    for (const velocity of [await open(globe, { domain: band }), await open(graticule(LONS, steps(-60, 5, 25)))]) {
      expect(await starterScenario(velocity, ['a.nc'])).toMatchObject({ domain: band, boundary: { x: 'periodic' } });
    }
  });

  test('a domain too near a pole is told of the sphere', async () => {
    expect(await refusal(globe, { domain: { x: [0, 50], y: [60, 89] } })).toContain('"domain": "sphere"');
  });

  test('inspect says that the file can run on the sphere, and takes it as a flag', async () => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'a.nc'), classic(globe));
    writeFileSync(join(cwd, 'b.nc'), classic(clean()));
    const { stdout } = await runCommand(['inspect', 'a.nc'], { cwd });
    expect(stdout).toMatch(/can run on the sphere[\s\S]*\n {2}"domain": "sphere",/);
    const { status, stderr } = await runCommand(['inspect', 'b.nc', '--domain', 'sphere'], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining('does not go all the way round')]);
  });
});
