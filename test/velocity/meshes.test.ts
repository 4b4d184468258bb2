import { describe, expect, test } from 'vitest';
import {
  axis,
  classic,
  DEGREES_EAST,
  DEGREES_NORTH,
  EASTWARD,
  errorOf,
  field,
  NORTHWARD,
  open,
  pointsOf,
  RADIANS,
  refusal,
  SPEED,
  said,
  steps,
  warned,
} from './files.js';
import { along, stereographic } from './maps.js';

const N = 12;
const TURN = 0.5;
const STEP = 0.01;

/** A grid at 40 N that is turned from east by TURN, by fractional indices. */
function tilted(lon0 = -70) {
  const shrink = Math.cos(40 * RADIANS);
  return {
    lonLat(i, j) {
      const [east, north] = along([i * STEP, j * STEP], -TURN);
      return [lon0 + east / shrink, 40 + north];
    },
    indices: (lon, lat) => along([((lon - lon0) * shrink) / STEP, (lat - 40) / STEP], TURN),
    current: (lon, lat) => [
      0.5 + 0.2 * Math.sin(12 * (lon - lon0)),
      -0.3 + 0.2 * Math.cos(15 * (lat - 40) + 5 * (lon - lon0)),
    ],
  };
}

const GRID = tilted();

/** The coordinates of points that lie `di` and `dj` beyond their indices, and a component along the grid at them. */
function pointsOn(grid, rows, columns, di = 0, dj = 0) {
  const at = (place) => [place[columns] + di, place[rows] + dj];
  const table = (value, attributes, more = '') =>
    field(`${more} ${rows} ${columns}`, (place) => value(...at(place)), attributes, Float64Array);
  const stored = (k, isWater, fill, angle) => (i, j) =>
    isWater(i, j) ? along(grid.current(...grid.lonLat(i, j)), angle)[k] : fill;
  return {
    table,
    lon: table((i, j) => ((grid.lonLat(i, j)[0] + 540) % 360) - 180, DEGREES_EAST),
    lat: table((i, j) => grid.lonLat(i, j)[1], DEGREES_NORTH),
    component: (k, attributes, { isWater = () => true, fill = 1e37, angle = TURN } = {}) =>
      table(stored(k, isWater, fill, angle), { ...SPEED, ...attributes }),
  };
}

/** A peninsula one cell wide. A face is water between two cells of water. */
const isWaterCell = (i, j) => !(i === 6 && j >= 4);
const isOpen = (i, j) => isWaterCell(Math.floor(i), Math.floor(j)) && isWaterCell(Math.ceil(i), Math.ceil(j));

function roms({ grid = GRID, land, attributes = {} } = {}) {
  const rho = pointsOn(grid, 'eta_rho', 'xi_rho');
  const [u, v] = [pointsOn(grid, 'eta_u', 'xi_u', 0.5), pointsOn(grid, 'eta_v', 'xi_v', 0, 0.5)];
  return {
    ...{ eta_rho: N, xi_rho: N, eta_u: N, xi_u: N - 1, eta_v: N - 1, xi_v: N },
    ...{ lon_rho: rho.lon, lat_rho: rho.lat, lon_u: u.lon, lat_u: u.lat, lon_v: v.lon, lat_v: v.lat },
    angle: rho.table(() => TURN, { units: 'radians' }),
    u: u.component(0, { long_name: 'u-momentum component', ...attributes }, land),
    v: v.component(1, { long_name: 'v-momentum component' }, land),
  };
}

const waterMask = (points) => points.table((i, j) => Number(isOpen(i, j)), { option_0: 'land', option_1: 'water' });

/** The peninsula is land, and the water is water, to within a point of the even grid. */
async function expectPeninsula(velocity) {
  const seen = { land: 0, water: 0 };
  for (const { x, y, land } of await pointsOf(velocity)) {
    const [i, j] = GRID.indices(x, y);
    const kind =
      Math.abs(i - 6) < 0.45 && j > 4
        ? 'land'
        : Math.abs(i - 6) > 0.55 && Math.min(i, j) > 0.6 && Math.max(i, j) < N - 1.6
          ? 'water'
          : null;
    if (kind) seen[kind] += land === (kind === 'land') ? 1 : -Infinity;
  }
  expect(Math.min(seen.land, seen.water)).toBeGreaterThan(50);
}

describe('curvilinear grids', () => {
  const withoutFaces = { lon_u: undefined, lat_u: undefined, lon_v: undefined, lat_v: undefined };

  test.each([
    ['as it is written', {}],
    [
      'with the angle in degrees',
      { angle: pointsOn(GRID, 'eta_rho', 'xi_rho').table(() => TURN / RADIANS, { units: 'degrees' }) },
    ],
    ['with no angle', { angle: undefined }],
    ['with the coordinates of the centres only', withoutFaces],
    [
      'with axes that count the points, as in CROCO',
      { ...withoutFaces, xi_u: axis(steps(1.5, 1, N - 1), { axis: 'X' }), eta_u: axis(steps(1, 1, N), { axis: 'Y' }) },
    ],
  ])('ROMS %s', async (_, changes) => {
    const velocity = await open({ ...roms(), ...changes });
    expect(await errorOf(velocity, GRID.current)).toBeLessThan(2e-3);
    expect([velocity.grid.geographic, warned(velocity)]).toEqual([true, '']);
  });

  test('ROMS with its grid in another file', async () => {
    const { u, v, ...rest } = roms();
    const lengths = Object.fromEntries(Object.entries(rest).filter(([, item]) => typeof item === 'number'));
    expect(await errorOf(await open([{ ...lengths, u, v }, rest]), GRID.current)).toBeLessThan(2e-3);
  });

  test('ROMS across the date line, in either convention', async () => {
    const grid = tilted(179.97);
    const velocity = await open(roms({ grid }));
    expect(await errorOf(velocity, grid.current)).toBeLessThan(2e-3);
    const west = await open(roms({ grid }), { domain: { x: [-180.04, -179.96], y: [40.05, 40.1] } });
    expect(await errorOf(west, (lon, lat) => grid.current(lon + 360, lat))).toBeLessThan(2e-3);
  });

  // A zero on land that entered a stencil would cost tenths of a metre a second.
  test.each([
    ['fill values', 1e37, {}],
    ['zeros and mask_rho', 0, { mask_rho: waterMask(pointsOn(GRID, 'eta_rho', 'xi_rho')) }],
  ])('land marked by %s does not slow the water beside it', async (_, fill, masks) => {
    const velocity = await open({ ...roms({ land: { isWater: isOpen, fill } }), ...masks });
    await expectPeninsula(velocity);
    expect(await errorOf(velocity, GRID.current)).toBeLessThan(0.02);
  });

  test('a staggered component follows the grid even if it is called eastward', async () => {
    const velocity = await open(roms({ attributes: EASTWARD }));
    expect(await errorOf(velocity, GRID.current)).toBeLessThan(2e-3);
    expect(warned(velocity)).toMatch(/said to point east/);
  });

  test('an angle that disagrees with the grid is reported', async () => {
    const angle = pointsOn(GRID, 'eta_rho', 'xi_rho').table(() => TURN, { units: 'degrees' });
    expect(warned(await open({ ...roms(), angle }))).toMatch(
      /differs from the direction of the grid's rows by up to 28 degrees/,
    );
  });

  test("NEMO: a file for each component, and each component's own mask in a third", async () => {
    const [u, v] = [pointsOn(GRID, 'y', 'x', 0.5), pointsOn(GRID, 'y', 'x', 0, 0.5)];
    const land = { isWater: isOpen, fill: 0 };
    const velocity = await open([
      { y: N, x: N, nav_lon: u.lon, nav_lat: u.lat, vozocrtx: u.component(0, { long_name: 'Zonal Current' }, land) },
      {
        y: N,
        x: N,
        nav_lon: v.lon,
        nav_lat: v.lat,
        vomecrty: v.component(1, { long_name: 'Meridional Current' }, land),
      },
      { y: N, x: N, umask: waterMask(u), vmask: waterMask(v) },
    ]);
    await expectPeninsula(velocity);
    expect(await errorOf(velocity, GRID.current)).toBeLessThan(0.02);
  });

  const centres = pointsOn(GRID, 'j', 'i');
  const unstaggered = (x, y, angle, more = {}) => ({
    ...{ j: N, i: N, lon: centres.lon, lat: centres.lat },
    u: centres.component(0, { standard_name: x, ...more }, { angle }),
    v: centres.component(1, { standard_name: y, ...more }, { angle }),
  });

  test.each([
    ['eastward_wind', 'northward_wind', 0, {}],
    ['x_wind', 'y_wind', TURN, {}],
    ['grid_eastward_wind', 'grid_northward_wind', TURN, {}],
    ['sea_water_x_velocity', 'sea_water_y_velocity', TURN, {}],
    ['eastward_wind', 'northward_wind', TURN, { GRIB_uvRelativeToGrid: 1 }],
  ])('unstaggered %s and %s, turned by %f', async (x, y, angle, more) => {
    const velocity = await open(unstaggered(x, y, angle, more));
    expect(await errorOf(velocity, GRID.current)).toBeLessThan(2e-3);
    expect(warned(velocity)).toBe('');
  });

  test('components that do not say where they point are reported', async () => {
    expect(warned(await open(unstaggered(undefined, undefined, 0)))).toMatch(
      /taken to point east and north, though the grid is turned by up to 29/,
    );
  });

  test('rows in mirror order are reported', async () => {
    const file = unstaggered('x_wind', 'y_wind', TURN);
    const flip = (item) => ({ ...item, at: ({ i, j }) => item.at({ i, j: N - 1 - j }) });
    const velocity = await open({
      ...file,
      ...Object.fromEntries(['lon', 'lat', 'u', 'v'].map((name) => [name, flip(file[name])])),
    });
    expect(await errorOf(velocity, GRID.current)).toBeLessThan(2e-3);
    expect(warned(velocity)).toMatch(/mirror order/);
  });

  test('nominal axes in degrees give way to the true positions, as in MOM', async () => {
    const { lon, lat, ...file } = unstaggered('sea_water_x_velocity', 'sea_water_y_velocity', TURN);
    const nominal = { i: axis(steps(-70, STEP, N), DEGREES_EAST), j: axis(steps(40, STEP, N), DEGREES_NORTH) };
    expect(await errorOf(await open({ ...file, ...nominal, geolon: lon, geolat: lat }), GRID.current)).toBeLessThan(
      2e-3,
    );
  });

  test('a staggered grid of axes, as in MITgcm', async () => {
    const plane = (x, y) => [0.1 + 1e-4 * y, -2e-4 * x];
    const [faces, middles] = [axis(steps(0, 100, N + 1), { units: 'm' }), axis(steps(50, 100, N), { units: 'm' })];
    const velocity = await open({
      ...{ XG: faces, YG: faces, XC: middles, YC: middles },
      UVEL: field('YC XG', ({ YC }) => plane(0, 50 + 100 * YC)[0], SPEED),
      VVEL: field('YG XC', ({ XC }) => plane(50 + 100 * XC, 0)[1], SPEED),
    });
    expect(await errorOf(velocity, plane)).toBeLessThan(1e-6);
  });

  describe('WRF on a polar map', () => {
    const metres = (i, j) => [2e6 + 3e4 * i, -3e6 + 3e4 * j];
    const wind = (lon, lat) => [5 + 0.3 * (lon - 35), -4 + 0.5 * (lat - 57)];
    function wrf(drift = 0) {
      const on = (rows, columns, value, attributes) =>
        field(
          `Time ${rows} ${columns}`,
          (place) => {
            const [i, j] = [columns, rows].map((name) => place[name] - (name.endsWith('stag') ? 0.5 : 0));
            return value(metres(i + drift * place.Time, j));
          },
          attributes,
        );
      const where = (k) => (point) => stereographic.lonLat(...point)[k];
      const blowing = (k) => (point) =>
        along(wind(...stereographic.lonLat(...point)), stereographic.angle(...point))[k];
      const planes = {
        '': ['south_north', 'west_east'],
        _U: ['south_north', 'west_east_stag'],
        _V: ['south_north_stag', 'west_east'],
      };
      const coordinates = Object.entries(planes).flatMap(([suffix, plane]) => [
        [`XLONG${suffix}`, on(...plane, where(0), { units: 'degree_east' })],
        [`XLAT${suffix}`, on(...plane, where(1), { units: 'degree_north' })],
      ]);
      return {
        ...{ Time: 2, south_north: N, west_east: N, south_north_stag: N + 1, west_east_stag: N + 1 },
        ...Object.fromEntries(coordinates),
        XTIME: field('Time', ({ Time }) => 60 * Time, { units: 'minutes since 2020-01-01 00:00:00' }),
        U: on(...planes._U, blowing(0), { ...SPEED, description: 'x-wind component' }),
        V: on(...planes._V, blowing(1), { ...SPEED, description: 'y-wind component' }),
        U10: on(...planes[''], blowing(0), { ...SPEED, description: 'U at 10 M' }),
        V10: on(...planes[''], blowing(1), { ...SPEED, description: 'V at 10 M' }),
        LANDMASK: on(...planes[''], () => 1, { description: 'LAND MASK (1 FOR LAND, 0 FOR WATER)' }),
      };
    }

    test.each(['U', 'U10'])('%s follows the grid', async (x) => {
      const velocity = await open(classic(wrf(), { attributes: { MAP_PROJ: 2 } }), { x });
      expect(await errorOf(velocity, wind, 1)).toBeLessThan(0.03);
      expect([[...velocity.grid.times], warned(velocity)]).toEqual([[0, 3600], '']);
    });

    test('a moving nest is refused', async () => {
      expect(await refusal(wrf(1))).toMatch(/the grid moves/);
    });
  });

  test('a domain off the grid is refused', async () => {
    expect(await refusal(roms(), { domain: { x: [10, 11], y: [40, 41] } })).toMatch(/reaches outside a\.nc/);
  });
});

describe('unstructured meshes', () => {
  const jitter = (i, j, k) => 0.04 * Math.sin(7 * i + 13 * j + k);
  const nodes = steps(0, 1, (N + 1) ** 2).map((n) => {
    const [i, j] = [n % (N + 1), Math.floor(n / (N + 1))];
    return GRID.lonLat(i - 0.5 + jitter(i, j, 0), j - 0.5 + jitter(i, j, 2));
  });
  const quads = steps(0, 1, N * N)
    .filter((cell) => isWaterCell(cell % N, Math.floor(cell / N)))
    .map((cell) => [0, 1, N + 2, N + 1].map((corner) => cell + Math.floor(cell / N) + corner));
  const split = ([a, b, c, d]) => [
    [a, b, c],
    [a, c, d],
  ];
  const triangles = quads.flatMap(split);
  const centreOf = (corners) =>
    [0, 1].map((k) => corners.reduce((sum, node) => sum + nodes[node][k], 0) / corners.length);
  const list = (dimension, points, value, attributes) =>
    field(dimension, (place) => value(...points[place[dimension]]), attributes, Float64Array);
  const coordinates = (dimension, points, suffix = '') => ({
    [dimension]: points.length,
    [`lon${suffix}`]: list(dimension, points, (lon) => lon, DEGREES_EAST),
    [`lat${suffix}`]: list(dimension, points, (_, lat) => lat, DEGREES_NORTH),
  });
  const components = (dimension, points, current = GRID.current) => ({
    u: list(dimension, points, (...point) => current(...point)[0], EASTWARD),
    v: list(dimension, points, (...point) => current(...point)[1], NORTHWARD),
  });
  const fvcom = (current) => ({
    ...coordinates('node', nodes),
    ...coordinates('nele', triangles.map(centreOf), 'c'),
    three: 3,
    nv: field('three nele', ({ three, nele }) => triangles[nele][three] + 1, {}, Int32Array),
    ...components('nele', triangles.map(centreOf), current),
  });

  /** The current changes by 0.035 m/s over a cell. At the coast, beyond the last values, the error may be half of that. */
  async function expectCurrent(velocity, scale = 1) {
    const water = (await pointsOf(velocity)).filter(({ land }) => !land);
    const errors = Float64Array.from(water, ({ x, y, u, v }) => {
      const exact = GRID.current(x / scale, y / scale);
      return Math.hypot(u - exact[0], v - exact[1]);
    }).sort();
    expect(errors[Math.floor(0.9 * errors.length)]).toBeLessThan(2e-4);
    expect(errors.at(-1)).toBeLessThan(0.02);
  }

  const mixed = quads.flatMap((quad, k) => (k % 3 ? split(quad) : [quad]));
  const ugrid = {
    ...coordinates('node', nodes),
    ...{ face: mixed.length, corner: 4 },
    mesh: field('', () => 0, { cf_role: 'mesh_topology', face_node_connectivity: 'table' }),
    table: field(
      'face corner',
      ({ face, corner }) => mixed[face][corner] ?? -999,
      { start_index: 0, _FillValue: -999 },
      Int32Array,
    ),
  };

  test.each([
    ['FVCOM', fvcom()],
    ['FVCOM without the centres of its cells', { ...fvcom(), lonc: undefined, latc: undefined }],
    ['UGRID with triangles and quadrilaterals, and values at the nodes', { ...ugrid, ...components('node', nodes) }],
    ['UGRID with values in the cells', { ...ugrid, ...components('face', mixed.map(centreOf)) }],
  ])('%s', async (_, file) => {
    const velocity = await open(file);
    await expectPeninsula(velocity);
    await expectCurrent(velocity);
    expect(warned(velocity)).toBe('');
  });

  test('no value comes from the other side of a peninsula', async () => {
    const sides = (lon, lat) => [GRID.indices(lon, lat)[0] < 6 ? 1 : -1, 0];
    const beside = (await pointsOf(await open(fvcom(sides)))).filter(
      ({ x, y, land }) => !land && GRID.indices(x, y)[1] > 7,
    );
    expect(beside.length).toBeGreaterThan(200);
    for (const { x, y, u } of beside) expect(u).toBeCloseTo(sides(x, y)[0], 5);
  });

  test('a Cartesian model whose longitudes are all zero is read by x and y', async () => {
    const file = {
      ...fvcom(),
      ...coordinates(
        'node',
        nodes.map(() => [0, 0]),
      ),
      ...coordinates(
        'nele',
        triangles.map(() => [0, 0]),
        'c',
      ),
    };
    for (const [suffix, dimension, points] of [
      ['', 'node', nodes],
      ['c', 'nele', triangles.map(centreOf)],
    ]) {
      file[`x${suffix}`] = list(dimension, points, (lon) => 1e5 * lon, { units: 'meters' });
      file[`y${suffix}`] = list(dimension, points, (_, lat) => 1e5 * lat, { units: 'meters' });
    }
    await expectCurrent(await open(file), 1e5);
  });

  test('bare points are triangulated, with a warning', async () => {
    const velocity = await open({ ...coordinates('node', nodes), ...components('node', nodes) });
    await expectCurrent(velocity);
    expect(said(velocity)).toMatch(/no table of cells, so the coast is a guess/);
  });

  test('a table that names nodes the file lacks is refused', async () => {
    const nv = field('three nele', ({ three, nele }) => triangles[nele][three] + 5000, {}, Int32Array);
    expect(await refusal({ ...fvcom(), nv })).toMatch(/renumber its nodes/);
  });
});
