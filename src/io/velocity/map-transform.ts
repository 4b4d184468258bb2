import { InputError } from '../../errors.js';
import { METRES_PER_DEGREE } from '../../geometry/velocity-grid.js';
import { placeOf, type Variable } from '../netcdf/dataset.js';
import type { Axis } from './axis.js';
import { brief, type DecisionLog } from './decisions.js';
import { RADIANS_PER_DEGREE, statedDirection } from './direction.js';
import { coordinateFactor, type Layout, layoutsOf, metresPerUnit, projectionOf } from './layout.js';
import type { Part } from './series.js';

/** A 2 x 2 matrix for each point, row by row, that takes the file's components to speeds along the map's axes. */
export type Transform = Float32Array;

type FieldReader = (variable: Variable) => Promise<Float64Array>;

/** In metres. Longitudes in float32 are up to a metre off, which a shorter baseline would magnify. */
const BASELINE = 2000;
/** A sphere and the ellipsoid differ by half of this. */
const SLIGHT_STRETCH = 0.01;
/** A UTM zone is turned by up to this much. */
const SLIGHT_DEGREES = 3;

export function transformPairs(pairs: Float32Array, transform: Transform): Float32Array {
  for (let i = 0; i < pairs.length; i += 2) {
    const [u, v] = [pairs[i], pairs[i + 1]];
    if (u === 0 && v === 0) continue;
    pairs[i] = transform[2 * i] * u + transform[2 * i + 1] * v;
    pairs[i + 1] = transform[2 * i + 2] * u + transform[2 * i + 3] * v;
  }
  return pairs;
}

/** For each point of an axis, two round it to take a difference between. Its ends may repeat their neighbours. */
function baselines({ values, indices }: Axis, metres: number): [number, number][] {
  const first = Number(indices[0] === indices[1]);
  const last = values.length - 1 - Number(indices.at(-1) === indices.at(-2));
  const reach = Math.ceil((BASELINE * (last - first)) / (metres * (values[last] - values[first])));
  return values.map((_, i) => [Math.max(first, Math.min(i, last) - reach), Math.min(last, Math.max(i, first) + reach)]);
}

/** The metres east and north in one metre of x, and in one metre of y, at each point. NaN where it has no position. */
function measureMap(lon: Float64Array, lat: Float64Array, axes: readonly [Axis, Axis], metres: number): Float32Array {
  const width = axes[0].values.length;
  const [alongX, alongY] = axes.map((axis) => baselines(axis, metres));
  const [sin, cos] = [lat.map(Math.sin), lat.map(Math.cos)];
  const steps = new Float32Array(4 * lon.length);
  // Projecting on the plane that touches the sphere at the point works at a pole too.
  const add = (point: number, other: number, weight: number, at: number): void => {
    const turn = lon[other] - lon[point];
    steps[at] += weight * cos[other] * Math.sin(turn);
    steps[at + 1] += weight * (sin[other] * cos[point] - cos[other] * sin[point] * Math.cos(turn));
  };
  for (let point = 0; point < lon.length; point++) {
    const own = [point % width, Math.floor(point / width)];
    for (const [k, [before, after]] of [alongX[own[0]], alongY[own[1]]].entries()) {
      const stride = k === 0 ? 1 : width;
      const weight =
        METRES_PER_DEGREE / RADIANS_PER_DEGREE / (metres * (axes[k].values[after] - axes[k].values[before]));
      add(point, point + (after - own[k]) * stride, weight, 4 * point + 2 * k);
      add(point, point + (before - own[k]) * stride, -weight, 4 * point + 2 * k);
    }
  }
  return steps;
}

/** The most that the map changes a length, and that it turns x from east. Null if a point cannot be placed. */
function distortionOf(steps: Float32Array): { stretch: number; degrees: number } | null {
  let [stretch, degrees] = [0, 0];
  for (let at = 0; at < steps.length; at += 4) {
    const [a, b, c, d] = steps.subarray(at, at + 4);
    if (!(Math.abs(a * d - b * c) > 1e-6)) return null;
    stretch = Math.max(stretch, Math.abs(1 / Math.hypot(a, b) - 1), Math.abs(1 / Math.hypot(c, d) - 1));
    degrees = Math.max(degrees, Math.abs(Math.atan2(b, a)) / RADIANS_PER_DEGREE);
  }
  return { stretch, degrees };
}

function toTransform(steps: Float32Array, turned: boolean, scaled: boolean): Transform {
  for (let at = 0; at < steps.length; at += 4) {
    const [a, b, c, d] = steps.subarray(at, at + 4);
    const [lengthX, lengthY, area] = [Math.hypot(a, b), Math.hypot(c, d), a * d - b * c];
    const [x, y] = scaled ? [1, 1] : [lengthX, lengthY];
    steps.set(
      turned ? [(x * d) / area, (-x * c) / area, (-y * b) / area, (y * a) / area] : [x / lengthX, 0, 0, y / lengthY],
      at,
    );
  }
  return steps;
}

async function measuredTransform(
  part: Part,
  sphere: Layout,
  axes: readonly [Axis, Axis],
  readField: FieldReader,
  log: DecisionLog,
): Promise<{ transform: Transform | null } | null> {
  const radians = async (coordinate: Variable): Promise<Float64Array> => {
    const factor = coordinateFactor(sphere, coordinate) * RADIANS_PER_DEGREE;
    return (await readField(coordinate)).map((value) => value * factor);
  };
  const steps = measureMap(await radians(sphere.x), await radians(sphere.y), axes, metresPerUnit(part.layout));
  const distortion = distortionOf(steps);
  if (!distortion) return null;
  const by = `"${sphere.x.name}" and "${sphere.y.name}"`;
  const stretched = distortion.stretch > SLIGHT_STRETCH;
  const scaled = stretched && part.variable.attributes.has('grid_mapping');
  const changes = `The map changes lengths by up to ${brief(100 * distortion.stretch, 2)}%`;
  if (scaled) log.note('grid', `${changes}, going by ${by}, and speeds are changed to match.`);
  else if (stretched)
    log.warn('grid', `${changes}, going by ${by}, but names no grid_mapping: speeds are left as they are.`);
  const stated = statedDirection(part.variable);
  if (stated === 'east')
    log.note('direction', `The components point east and north, and are turned to the axes by ${by}.`);
  else if (stated === 'grid' || distortion.degrees < SLIGHT_DEGREES)
    log.note('direction', 'The components lie along the axes.');
  else {
    log.warn(
      'direction',
      `The components are taken to lie along the axes, which are turned from east and north by up to ${brief(distortion.degrees, 3)} ` +
        `degrees. If not, give "${part.variable.name}" the standard_name eastward_wind or eastward_sea_water_velocity.`,
    );
  }
  return { transform: scaled || stated === 'east' ? toTransform(steps, stated === 'east', scaled) : null };
}

/** With no longitudes and latitudes to measure the map by, the components can only be taken as they are. */
function checkUnmeasured(part: Part, log: DecisionLog): void {
  const { variable, layout } = part;
  const eastward = statedDirection(variable) === 'east';
  const projection = projectionOf(part);
  if (eastward && (layout.system === 'rotated' || /stereographic|conic|azimuthal/.test(projection))) {
    throw new InputError(
      `${placeOf(variable)} points east, which on this ${projection || 'rotated'} grid is not along x, and there are no ` +
        'longitudes and latitudes at every point to turn it by. Add them to the file.',
    );
  }
  if (projection && !/^(transverse|rotated)/.test(projection)) {
    log.warn(
      'grid',
      `The ${projection} map changes lengths, and there are no longitudes and latitudes to correct speeds by.`,
    );
  }
  if (eastward && projection && projection !== 'mercator')
    log.warn('direction', `East is taken to lie along x on this ${projection} grid.`);
  else log.note('direction', 'The components lie along the axes.');
}

/** On a map, north is not always up, nor a metre a metre. Null where the components can be used as they are. */
export async function mapTransform(
  part: Part,
  axes: readonly [Axis, Axis],
  readField: FieldReader,
  log: DecisionLog,
): Promise<Transform | null> {
  if (part.layout.system === 'geographic') {
    log.note('direction', 'The components point east and north.');
    return null;
  }
  const sphere = layoutsOf(part).find(({ system, kind }) => system === 'geographic' && kind === 'curvilinear');
  const measured = sphere && (await measuredTransform(part, sphere, axes, readField, log));
  if (!measured) checkUnmeasured(part, log);
  return measured?.transform ?? null;
}
