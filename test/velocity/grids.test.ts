import { describe, expect, test } from 'vitest';
import {
  axis,
  clean,
  component,
  DEGREES_EAST,
  DEGREES_NORTH,
  EASTWARD,
  errorOf,
  expectClean,
  field,
  flow,
  LAT,
  LON,
  NORTHWARD,
  netcdf4,
  open,
  pair,
  RADIANS,
  refusal,
  SPEED,
  said,
  steps,
  warned,
} from './files.js';
import { along, stereographic } from './maps.js';

/** Periodic in longitude. */
const wind = (lon, lat) => [Math.sin(lon * RADIANS) + lat / 100, Math.cos(lon * RADIANS) - lat / 50];

const geographic = (lons, lats = [-20, 0, 30]) => ({
  lat: axis(lats, DEGREES_NORTH),
  lon: axis(lons, DEGREES_EAST),
  u: field('lat lon', ({ lon, lat }) => wind(lons[lon], lats[lat])[0], EASTWARD),
  v: field('lat lon', ({ lon, lat }) => wind(lons[lon], lats[lat])[1], NORTHWARD),
});

describe('axes', () => {
  const orders = ['time lat lon', 'time lon lat', 'lat time lon', 'lat lon time', 'lon time lat', 'lon lat time'];

  test.each(orders)('dimensions in the order %s', async (dimensions) => {
    await expectClean(await open(clean(pair({ dimensions }))));
    await expectClean(await open(netcdf4(clean(pair({ dimensions })))));
  });

  test('u and v in different orders', async () => {
    await expectClean(await open(clean({ v: pair({ dimensions: 'lon lat time' }).v })));
  });

  test('x and y that only their long names call longitude and latitude', async () => {
    const store = (_, k) => field('time y x', ({ x, y, time }) => component(k)({ lon: x, lat: y, time }), SPEED);
    const [u, v] = [0, 1].map(store);
    const [x, y] = [axis(LON, { long_name: 'Longitude' }), axis(LAT, { long_name: 'Latitude' })];
    const velocity = await open(clean({ lon: undefined, lat: undefined, x, y, u, v }));
    await expectClean(velocity);
    expect(velocity.grid.geographic).toBe(true);
  });

  test('degrees west and south are not read as east and north', async () => {
    expect(await refusal(clean({ lon: axis(LON, { units: 'degrees_west' }) }))).toMatch(/"lon".*sign is in doubt/);
    expect(await refusal(clean({ lat: axis(LAT, { units: 'degree_S' }) }))).toMatch(/"lat".*sign is in doubt/);
  });

  test('both axes descending, and uneven', async () => {
    const velocity = await open(geographic([40, 31, 30, 12], [60, 58, 20, -5]));
    expect([[...velocity.grid.x], [...velocity.grid.y]]).toEqual([
      [12, 30, 31, 40],
      [-5, 20, 58, 60],
    ]);
    expect(await errorOf(velocity, wind)).toBeLessThan(1e-6);
  });

  test.each([
    ['LONGITUDE', 'LATITUDE', {}, {}],
    ['a', 'b', { standard_name: 'longitude' }, { standard_name: 'latitude' }],
    ['y', 'x', { units: 'degreesE' }, { units: 'degree_N' }],
    ['X', 'Y', { units: 'degrees' }, { units: 'degrees' }],
  ])('coordinates called %s and %s, along dimensions of other names', async (x, y, ofX, ofY) => {
    const file = clean({ lon: LON.length, lat: LAT.length });
    const velocity = await open({
      ...file,
      [x]: field('lon', ({ lon }) => LON[lon], ofX),
      [y]: field('lat', ({ lat }) => LAT[lat], ofY),
    });
    await expectClean(velocity);
    expect(velocity.grid.geographic).toBe(true);
  });

  test('tables of coordinates that only repeat two axes are read without interpolation', async () => {
    const tables = {
      nav_lon: field('lat lon', ({ lon }) => LON[lon]),
      nav_lat: field('lat lon', ({ lat }) => LAT[lat]),
    };
    await expectClean(await open(clean({ lon: LON.length, lat: LAT.length, ...tables })));
  });

  test.each([
    [geographic([1, 2, 2, 3]), /"lon" is missing, repeats or turns back at index 2/],
    [geographic([1, 2], [5]), /"lat" has one point/],
    [geographic([1, 2], [100, 200]), /not a latitude/],
    [clean({ lon: LON.length, lat: LAT.length }), /no horizontal coordinates/],
  ])('axes that cannot be used are refused (%#)', async (file, message) => {
    expect(await refusal(file)).toMatch(message);
  });
});

describe('longitude', () => {
  async function expectCovers(lons, x) {
    const velocity = await open(geographic(lons), { domain: { x, y: [-10, 10] } });
    const grid = [...velocity.grid.x];
    expect([grid[0] <= x[0], grid.at(-1) >= x[1]]).toEqual([true, true]);
    expect(new Set(grid.slice(1).map((value, i) => value - grid[i]))).toEqual(new Set([10]));
    expect(await errorOf(velocity, wind)).toBeLessThan(1e-6);
  }

  test.each([
    ['0 to 350', steps(0, 10, 36)],
    ['-180 to 170', steps(-180, 10, 36)],
    ['0 to 360, with the first meridian twice', steps(0, 10, 37)],
    ['20 to 420, as in OSCAR', steps(20, 10, 41)],
    ['centres from 5', steps(5, 10, 36)],
    ['180 to 350 and then 0 to 170', [...steps(180, 10, 18), ...steps(0, 10, 18)]],
    ['350 down to 0', steps(350, -10, 36)],
  ])('a globe of %s serves any domain', async (_, lons) => {
    for (const x of [
      [-30, 30],
      [160, 200],
      [-200, -160],
      [340, 360],
      [0, 360],
      [-180, 180],
    ])
      await expectCovers(lons, x);
    const { x } = (await open(geographic(lons))).domain;
    expect(x[1] - x[0]).toBe(360);
  });

  test.each([
    ['in 0 to 360', [160, 170, 180, 190, 200]],
    ['with a jump', [160, 170, -180, -170, -160]],
    ['sorted into two pieces', [-180, -170, -160, 160, 170]],
  ])('a region across the date line, %s', async (_, lons) => {
    await expectCovers(lons, [165, 195]);
    await expectCovers(lons, [-195, -165]);
    expect((await open(geographic(lons))).domain.x).toEqual([160, 200]);
    expect(await refusal(geographic(lons), { domain: { x: [0, 20], y: [0, 5] } })).toMatch(
      /reaches outside a\.nc, which covers longitude 160 to 200/,
    );
  });

  test('a region across Greenwich in 0 to 360', async () => {
    for (const lons of [
      [340, 350, 0, 10, 20],
      [0, 10, 20, 340, 350],
    ])
      await expectCovers(lons, [-15, 15]);
  });

  test('a domain written from 170 to -170 is told how to cross the date line', async () => {
    expect(await refusal(geographic(steps(0, 10, 36)), { domain: { x: [170, -170], y: [0, 5] } })).toMatch(
      /write 170 to 190/,
    );
  });

  test('the margin round a wide domain stops short of the poles, where no step could cross a cell', async () => {
    const globe = geographic(steps(0, 10, 36), steps(90, -3, 61));
    for (const [domain, edge] of [
      [undefined, 84],
      [{ x: [0, 360], y: [-85, 85] }, 87],
    ]) {
      const velocity = await open(globe, { domain });
      expect([velocity.grid.y[0], velocity.grid.y.at(-1)]).toEqual([-edge, edge]);
      expect(await errorOf(velocity, wind)).toBeLessThan(1e-6);
    }
  });

  test('the poles are left out of the default domain, and refused in one that is asked for', async () => {
    const globe = geographic(steps(0, 10, 36), steps(90, -10, 19));
    expect((await open(globe)).domain.y).toEqual([-80, 80]);
    expect(await refusal(globe, { domain: { x: [0, 50], y: [-88, -60] } })).toMatch(/too near a pole: meridians meet/);
    expect(await refusal(geographic([0, 10], [87, 88, 89]))).toMatch(/too near a pole/);
  });
});

describe('planes', () => {
  const plane = (ofX, ofY, factor = 1, attributes = {}) => ({
    y: axis(
      LAT.map((value) => value * factor),
      ofY,
    ),
    x: axis(LON, ofX),
    u: field('y x', ({ x, y }) => component(0)({ lon: x, lat: y }), { ...SPEED, ...attributes }),
    v: field('y x', ({ x, y }) => component(1)({ lon: x, lat: y }), {
      ...SPEED,
      grid_mapping: attributes.grid_mapping,
    }),
  });

  test.each([
    ['m', 'm', 1, 1],
    ['km', 'kilometers', 1, 1000],
    ['km', 'metres', 1000, 1000],
  ])('x in %s and y in %s', async (ofX, ofY, factor, metres) => {
    const velocity = await open(plane({ units: ofX }, { units: ofY }, factor));
    expect([velocity.grid.geographic, velocity.grid.metresPerUnit, warned(velocity)]).toEqual([false, metres, '']);
    expect(await errorOf(velocity, flow)).toBeLessThan(1e-6);
  });

  test('axes with no units are reported, and unknown ones refused', async () => {
    expect(warned(await open(plane({}, {})))).toMatch(/no units and are taken as metres/);
    expect(await refusal(plane({ units: 'furlongs' }, { units: 'furlongs' }))).toMatch(/not a known length/);
  });

  test('degrees about a rotated pole are not passed off as true ones', async () => {
    const pole = field('', () => 0, { grid_mapping_name: 'rotated_latitude_longitude' });
    const file = (attributes) => ({
      ...plane({ units: 'degrees' }, { units: 'degrees' }, 1, { grid_mapping: 'pole', ...attributes }),
      pole,
    });
    expect(warned(await open(file({})))).toMatch(/about a rotated pole/);
    expect(await refusal(file({ standard_name: 'eastward_wind' }))).toMatch(/points east, which on this rotated/);
  });

  describe('a polar stereographic map with the pole on it', () => {
    const km = steps(-1000, 100, 21);
    const metres = ({ x, y }) => [1000 * km[x], 1000 * km.at(-1 - y)];
    const drift = [0.3, -0.2];
    const polar = (stored, names, changes = {}) => ({
      y: axis(km.toReversed(), { units: 'km' }),
      x: axis(km, { units: 'km' }),
      crs: field('', () => 0, { grid_mapping_name: 'polar_stereographic' }),
      lon: field('y x', (place) => stereographic.lonLat(...metres(place))[0], DEGREES_EAST),
      lat: field('y x', (place) => stereographic.lonLat(...metres(place))[1], DEGREES_NORTH),
      u: field('y x', (place) => stored(place)[0], { ...SPEED, grid_mapping: 'crs', standard_name: names[0] }),
      v: field('y x', (place) => stored(place)[1], { ...SPEED, grid_mapping: 'crs', standard_name: names[1] }),
      ...changes,
    });
    const eastNorth = (place) => along(drift, -stereographic.angle(...metres(place)));
    const onMap = (x, y) => drift.map((speed) => speed * stereographic.scale(1000 * x, 1000 * y));

    test.each([
      ['along the axes are scaled', () => drift, ['x_wind', 'y_wind']],
      ['east and north are turned and scaled', eastNorth, ['eastward_wind', 'northward_wind']],
    ])('components %s', async (_, stored, names) => {
      const velocity = await open(polar(stored, names));
      expect(await errorOf(velocity, onMap)).toBeLessThan(5e-4);
      expect([warned(velocity), said(velocity)]).toEqual(['', expect.stringMatching(/lengths by up to 6\.7%/)]);
    });

    test('a domain that reaches into the outer half cells', async () => {
      const velocity = await open(polar(eastNorth, ['eastward_wind', 'northward_wind']), {
        domain: { x: [-1040, 1040], y: [500, 1040] },
      });
      expect(await errorOf(velocity, onMap)).toBeLessThan(2e-3);
    });

    test('what cannot be known is reported or refused', async () => {
      const bare = { lon: undefined, lat: undefined };
      expect(warned(await open(polar(() => drift, [])))).toMatch(/taken to lie along the axes, which are turned/);
      expect(warned(await open(polar(() => drift, ['x_wind', 'y_wind'], bare)))).toMatch(/map changes lengths/);
      expect(await refusal(polar(eastNorth, ['eastward_wind', 'northward_wind'], bare))).toMatch(/not along x/);
    });
  });
});
