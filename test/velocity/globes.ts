import { Delaunay } from 'd3-delaunay';
import { axis, DEGREES_EAST, DEGREES_NORTH, EASTWARD, field, NORTHWARD, RADIANS, SPEED, steps } from './files.js';

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
const unit = (a) => a.map((value) => value / Math.hypot(...a));
const lonLatOf = ([x, y, z]) => [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];

function positionAt(lon, lat) {
  const radius = Math.cos(lat * RADIANS);
  return [radius * Math.cos(lon * RADIANS), radius * Math.sin(lon * RADIANS), Math.sin(lat * RADIANS)];
}

/** Tilted so that the flow crosses both poles, at about 1 m/s. */
const SPIN = [0.8, -0.5, 0.3];

/** The east and north components of a rigid rotation. */
export function rotation(lon, lat) {
  const [a, b] = [lon * RADIANS, lat * RADIANS];
  return [
    SPIN[2] * Math.cos(b) - Math.sin(b) * (SPIN[0] * Math.cos(a) + SPIN[1] * Math.sin(a)),
    SPIN[0] * Math.sin(a) - SPIN[1] * Math.cos(a),
  ];
}

export function graticule(lons, lats, flow = rotation) {
  const component = (k, attributes) => field('lat lon', ({ lon, lat }) => flow(lons[lon], lats[lat])[k], attributes);
  return {
    lon: axis(lons, DEGREES_EAST),
    lat: axis(lats, DEGREES_NORTH),
    u: component(0, EASTWARD),
    v: component(1, NORTHWARD),
  };
}

const [COLUMNS, PLAIN_ROWS, CAP_ROWS] = [36, 12, 5];

/**
 * Murray's (1996) grid by fractional indices: parallels from 75 S to 40 N, then bipolar coordinates on the
 * stereographic map. Its fold is half a row beyond the last centres, and runs through the north pole.
 */
function tripolarPosition(i, j) {
  const lon = (360 * (i + 0.5)) / COLUMNS;
  const beyond = (j + 0.5 - PLAIN_ROWS) / CAP_ROWS;
  if (beyond <= 0) return positionAt(lon + 73, -75 + (115 * j) / (PLAIN_ROWS - 0.5));
  const xi = -Math.log(Math.max(1e-9, Math.abs(Math.tan((lon * RADIANS) / 2))));
  const eta = Math.sign(Math.sin(lon * RADIANS)) * (1 - beyond) * (Math.PI / 2);
  const [x, y] = [Math.sinh(xi), Math.sin(eta)].map((part) => part / (Math.cosh(xi) + Math.cos(eta)));
  const colatitude = 2 * Math.atan(Math.tan(25 * RADIANS) * Math.hypot(x, y));
  return positionAt(Math.atan2(y, x) / RADIANS + 73, 90 - colatitude / RADIANS);
}

/** The grid's two northern poles lie in these continents. */
export const isContinent = (lon, lat, radius = 22) =>
  [73, 253].some((pole) => dot(positionAt(lon, lat), positionAt(pole, 40)) > Math.cos(radius * RADIANS));

/** Components along the grid, at the centres or on the faces. `overlap` repeats columns and rows, as NEMO does. */
export function tripolar({ staggered = false, overlap = 0, antarctica = true } = {}) {
  const table = (value, attributes) => field('y x', ({ x, y }) => value(x, y), attributes, Float64Array);
  const [offsets, names] = [staggered ? [0.5, 0, 0, 0.5] : [0, 0, 0, 0], staggered ? ['_u', '_v'] : ['', '']];
  const items = { y: PLAIN_ROWS + CAP_ROWS + overlap, x: COLUMNS + overlap };
  for (const [k, name] of ['u', 'v'].entries()) {
    const at = (i, j) => tripolarPosition(i + offsets[2 * k], j + offsets[2 * k + 1]);
    const stored = (i, j) => {
      const here = at(i, j);
      if ((antarctica && j === 0) || isContinent(...lonLatOf(here))) return Number.NaN;
      const row = unit(at(i + 1e-4, j).map((value, m) => value - here[m]));
      return dot(cross(SPIN, here), k === 0 ? row : cross(here, row));
    };
    const [lon, lat] = [`lon${names[k]}`, `lat${names[k]}`];
    items[lon] = table((i, j) => lonLatOf(at(i, j))[0], DEGREES_EAST);
    items[lat] = table((i, j) => lonLatOf(at(i, j))[1], DEGREES_NORTH);
    const standard_name = `sea_water_${'xy'[k]}_velocity`;
    items[name] = table(stored, { ...SPEED, standard_name, coordinates: `${lon} ${lat}` });
  }
  return items;
}

const SPIRAL = steps(0, 1, 300).map((k) => [(137.50776 * k) % 360, Math.asin((k + 0.5) / 150 - 1) / RADIANS]);

function list(dimension, points, suffix = '') {
  const along = (value, attributes) => field(dimension, (place) => value(...points[place[dimension]]), attributes);
  return {
    [dimension]: points.length,
    [`lon${suffix}`]: along((lon) => lon, DEGREES_EAST),
    [`lat${suffix}`]: along((_, lat) => lat, DEGREES_NORTH),
    u: along((lon, lat) => rotation(lon, lat)[0], EASTWARD),
    v: along((lon, lat) => rotation(lon, lat)[1], NORTHWARD),
  };
}

/** Points about 12 degrees apart, with no table of cells. */
export const scattered = (keep = () => true) =>
  list(
    'node',
    SPIRAL.filter((point) => keep(...point)),
  );

/** Triangles whose corners are all kept, with values in them and no coordinates of their own. */
export function triangles(keep) {
  const project = ([lon, lat]) => positionAt(lon, 0).map((value) => value * Math.tan((45 - lat / 2) * RADIANS));
  const cells = [...Delaunay.from(SPIRAL.map(project)).triangles]
    .flatMap((_, k, all) => (k % 3 === 0 ? [all.slice(k, k + 3)] : []))
    .filter((corners) => corners.every((node) => keep(...SPIRAL[node])));
  const centres = cells.map((corners) =>
    lonLatOf([0, 1, 2].map((k) => corners.reduce((sum, node) => sum + positionAt(...SPIRAL[node])[k], 0))),
  );
  const { u, v } = list('nele', centres);
  const nv = field('three nele', ({ three, nele }) => cells[nele][three] + 1, {}, Int32Array);
  return { ...list('node', SPIRAL), nele: cells.length, three: 3, nv, u, v };
}
