import type { Domain, Interval } from '../../geometry/domain.js';
import type { VelocityGrid } from '../../geometry/velocity-grid.js';
import { brief } from './decisions.js';
import { RADIANS_PER_DEGREE } from './direction.js';
import { defaultDomain } from './extent.js';
import type { VelocityFile, VelocityOptions } from './types.js';

/** A scenario that releases a patch of tracer in a file's flow. */
export interface StarterScenario {
  velocity: { file: string | string[] } & Omit<VelocityOptions, 'domain'>;
  domain: { x: [number, number]; y: [number, number] };
  boundary?: { x: 'periodic' };
  initial: string;
  time: { end: number };
  nodes: { max: number };
  output: { every: number };
}

interface Release {
  readonly x: number;
  readonly y: number;
  /** The patch's radius, in units of y. */
  readonly radius: number;
  readonly duration: number;
}

const CANDIDATES_EACH_WAY = 24;
const FRAMES = 4;
/** A frame lasts this many of a round duration. */
const UNITS_PER_FRAME = 6;
const TRACING_STEPS = 48;
/** Filaments thin by up to e to this power. Much beyond it, no usual number of nodes resolves them. */
const MOST_STRAIN = 3;
const ROUND_DURATIONS = [
  1, 2, 5, 10, 15, 30, 60, 120, 300, 450, 600, 900, 1200, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400,
];

function nearestIndex(axis: Float64Array, value: number): number {
  let [low, high] = [0, axis.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (axis[middle] <= value) low = middle;
    else high = middle;
  }
  return value - axis[low] < axis[high] - value ? low : high;
}

/** The first record of a flow, read at the nearest grid point: enough to choose where to release a patch. */
class Chart {
  readonly size: number;
  readonly periodic: boolean;
  private readonly grid: VelocityGrid;
  private readonly domain: Domain;
  private readonly flow: Float32Array;

  constructor(grid: VelocityGrid, domain: Domain, flow: Float32Array) {
    this.grid = grid;
    this.domain = domain;
    this.flow = flow;
    const { x, y } = domain;
    this.size = Math.sqrt((x[1] - x[0]) * this.shrink((y[0] + y[1]) / 2) * (y[1] - y[0]));
    this.periodic = grid.geographic && x[1] - x[0] >= 360;
  }

  /** The length of a unit of x, in units of y. */
  shrink(y: number): number {
    return this.grid.geographic ? Math.cos(y * RADIANS_PER_DEGREE) : 1;
  }

  /** In units of y a second; null on land and outside the domain. */
  velocity(x: number, y: number): [number, number] | null {
    const { grid, domain, flow } = this;
    if (x < domain.x[0] || x > domain.x[1] || y < domain.y[0] || y > domain.y[1]) return null;
    const point = nearestIndex(grid.y, y) * grid.x.length + nearestIndex(grid.x, x);
    return grid.land?.[point] ? null : [flow[2 * point] / grid.metresPerUnit, flow[2 * point + 1] / grid.metresPerUnit];
  }

  /** The size of the velocity's gradient, per second, between a place in the water and the grid points beside it. */
  strainRate(x: number, y: number): number {
    const { grid } = this;
    const beside = (axis: Float64Array, value: number): number => {
      const index = nearestIndex(axis, value);
      return axis[index === 0 ? 1 : index - 1] - axis[index];
    };
    const here = this.velocity(x, y);
    const slope = (dx: number, dy: number): number => {
      const there = this.velocity(x + dx, y + dy);
      return here && there ? Math.hypot(there[0] - here[0], there[1] - here[1]) / (dx * this.shrink(y) + dy) : 0;
    };
    return Math.hypot(slope(beside(grid.x, x), 0), slope(0, beside(grid.y, y)));
  }

  isClear(x: number, y: number, radius: number): boolean {
    for (let k = 0; k < 48; k++) {
      // A sunflower's spiral covers a disc evenly.
      const [distance, angle] = [radius * Math.sqrt(k / 47), 2.39996 * k];
      if (!this.velocity(x + (distance * Math.cos(angle)) / this.shrink(y), y + distance * Math.sin(angle)))
        return false;
    }
    return true;
  }

  /** How far a patch gets from its start while it stays clear of land and of the edge. */
  reach({ x: x0, y: y0, radius, duration }: Release): number {
    let [x, y, furthest] = [x0, y0, 0];
    for (let step = 0; step < TRACING_STEPS; step++) {
      const velocity = this.velocity(x, y);
      if (!velocity || (step % 4 === 3 && !this.isClear(x, y, radius))) return (furthest * step) / TRACING_STEPS / 2;
      x += (velocity[0] * duration) / TRACING_STEPS / this.shrink(y);
      y += (velocity[1] * duration) / TRACING_STEPS;
      furthest = Math.max(furthest, Math.hypot((x - x0) * this.shrink(y), y - y0));
    }
    return furthest;
  }
}

/** Places spread evenly over the water, however little of the domain that is. */
function candidates(chart: Chart, { x, y }: Domain): [number, number][] {
  for (let count = CANDIDATES_EACH_WAY; ; count *= 2) {
    const places: [number, number][] = [];
    for (let k = 0; k < count * count; k++) {
      const [across, up] = [((k % count) + 0.5) / count, (Math.floor(k / count) + 0.5) / count];
      const place: [number, number] = [x[0] + across * (x[1] - x[0]), y[0] + up * (y[1] - y[0])];
      if (chart.velocity(...place)) places.push(place);
    }
    if (places.length >= 200 || count > 1000)
      return places.length > 0 ? places : [[(x[0] + x[1]) / 2, (y[0] + y[1]) / 2]];
  }
}

function roundDuration(seconds: number): number {
  if (seconds >= 1 && seconds < 2 * 86_400) return ROUND_DURATIONS.findLast((step) => step <= seconds) ?? 1;
  const unit = seconds < 1 ? 10 ** Math.floor(Math.log10(seconds)) : 86_400;
  return Number((Math.floor(seconds / unit) * unit).toPrecision(12));
}

/** A run of them is long enough for the brisker water to cross a third of the domain, unless the records end or the patch shreds. */
function chooseUnit(chart: Chart, places: readonly [number, number][], times: Float64Array): number {
  const speeds = places.map((place) => Math.hypot(...(chart.velocity(...place) ?? [0]))).sort((a, b) => a - b);
  const brisk = speeds[Math.floor(0.8 * speeds.length)] || speeds[speeds.length - 1];
  const available = times.length > 1 ? times[times.length - 1] : Infinity;
  const rates = places.map((place) => chart.strainRate(...place)).sort((a, b) => a - b);
  const duration = Math.min(chart.size / 3 / brisk, available, MOST_STRAIN / rates[rates.length >> 1]);
  return roundDuration((Number.isFinite(duration) ? duration : 86_400) / (FRAMES * UNITS_PER_FRAME));
}

/** The widest patch that fits in the water, at the place from which it travels furthest. */
function chooseRelease(chart: Chart, places: readonly [number, number][], duration: number): Release {
  for (let radius = chart.size / 20; ; radius *= 0.7) {
    const clear = places.filter(([x, y]) => chart.isClear(x, y, 2 * radius));
    if (clear.length < places.length / 10 && radius > chart.size / 300) continue;
    const releases = (clear.length > 0 ? clear : places).map(([x, y]) => ({ x, y, radius, duration }));
    const reaches = releases.map((release) => chart.reach(release));
    return releases[reaches.indexOf(Math.max(...reaches))];
  }
}

/** A smaller domain and patch, if the records are too short for the journey to show on the whole. */
function closeUp(
  chart: Chart,
  { grid, domain }: VelocityFile,
  release: Release,
): { domain: Domain; radius: number } | null {
  const { x, y, radius } = release;
  const spacing = (grid.y[grid.y.length - 1] - grid.y[0]) / (grid.y.length - 1);
  const reach = chart.reach(release);
  const half = Math.max(3 * reach, 8 * spacing);
  if (reach === 0 || half > chart.size / 4) return null;
  const around = (centre: number, width: number, [low, high]: Interval): Interval => [
    Math.max(low, centre - width),
    Math.min(high, centre + width),
  ];
  const box = { x: around(x, half / chart.shrink(y), domain.x), y: around(y, half, domain.y) };
  return { domain: defaultDomain(box, false), radius: Math.min(radius, half / 8) };
}

function squaredOffset(name: string, centre: number, width: number): string {
  const unit = 10 ** Math.floor(Math.log10(width / 10));
  const rounded = Number((Math.round(centre / unit) * unit).toPrecision(12));
  return `((${name} ${rounded < 0 ? '+' : '-'} ${Math.abs(rounded)}) / ${brief(width, 2)})^2`;
}

/** A scenario that runs as it is. `paths` are the files of `velocity`, as the scenario should name them. */
export async function starterScenario(velocity: VelocityFile, paths: readonly string[]): Promise<StarterScenario> {
  const { grid } = velocity;
  const { domain: asked, ...choices } = velocity.choices;
  const chart = new Chart(grid, velocity.domain, await grid.record(0));
  const places = candidates(chart, velocity.domain);
  const unit = chooseUnit(chart, places, grid.times);
  const [every, end] = [UNITS_PER_FRAME, FRAMES * UNITS_PER_FRAME].map((units) =>
    Number((units * unit).toPrecision(12)),
  );
  const release = chooseRelease(chart, places, end);
  const { x, y } = release;
  const zoomed = asked ? null : closeUp(chart, velocity, release);
  const { domain, radius } = zoomed ?? { domain: velocity.domain, radius: release.radius };
  return {
    velocity: { file: paths.length === 1 ? paths[0] : [...paths], ...choices },
    domain: { x: [...domain.x], y: [...domain.y] },
    ...(chart.periodic && !zoomed ? { boundary: { x: 'periodic' } } : {}),
    initial: `exp(-(${squaredOffset('x', x, radius / chart.shrink(y))} + ${squaredOffset('y', y, radius)}))`,
    time: { end },
    nodes: { max: 20_000 },
    output: { every },
  };
}
