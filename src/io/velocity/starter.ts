import type { Domain, Interval } from '../../geometry/domain.js';
import { brief } from './decisions.js';
import { defaultDomain } from './extent.js';
import { FlowSketch, type Patch } from './flow-sketch.js';
import { preferSphere } from './open.js';
import type { Sphere, VelocityFile, VelocityOptions } from './types.js';

type Sides = { x: [number, number]; y: [number, number] };

/** A scenario that releases a mass in a file's flow. */
export interface StarterScenario {
  description: string;
  velocity: { file: string | string[] } & Omit<VelocityOptions, 'domain'>;
  domain: Sides | Sphere;
  boundary?: { x: 'periodic' };
  diffusion: number;
  depth: number;
  releases: { at: [number, number]; radius: number; mass: number }[];
  time: { end: number };
  nodes: { max: number };
  output: { every: number };
}

const CANDIDATES_EACH_WAY = 24;
const FRAMES = 4;
/** A frame lasts this many of a round duration. */
const UNITS_PER_FRAME = 6;
/** Filaments thin by up to e to this power. Much beyond it, no usual number of nodes resolves them. */
const MOST_STRAIN = 3;
/** In kilograms. */
const MASS = 1000;
/** In metres: the sea's mixed layer, and the air's. */
const DEPTHS = { water: 10, air: 1000 } as const;
/** In m/s. A flow that is faster over a fifth of its area is taken for wind. */
const BRISKEST_CURRENT = 3;
/** Empirical. A converging flow then squeezes a patch no thinner than about half a cell. */
const SMAGORINSKY = 0.2;
const ROUND_DURATIONS = [
  1, 2, 5, 10, 15, 30, 60, 120, 300, 450, 600, 900, 1200, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400,
];

/** Places spread evenly over the water, however little of the domain that is. */
function candidates(sketch: FlowSketch, { x, y }: Domain): [number, number][] {
  for (let count = CANDIDATES_EACH_WAY; ; count *= 2) {
    const places: [number, number][] = [];
    for (let k = 0; k < count * count; k++) {
      const [across, up] = [((k % count) + 0.5) / count, (Math.floor(k / count) + 0.5) / count];
      const place: [number, number] = [x[0] + across * (x[1] - x[0]), y[0] + up * (y[1] - y[0])];
      if (sketch.velocity(...place)) places.push(place);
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

/** In units of y a second. */
function briskSpeed(sketch: FlowSketch, places: readonly [number, number][]): number {
  const speeds = places.map((place) => Math.hypot(...(sketch.velocity(...place) ?? [0]))).sort((a, b) => a - b);
  return speeds[Math.floor(0.8 * speeds.length)] || speeds[speeds.length - 1];
}

/** The median size of the velocity's gradient, per second. */
function usualStrain(sketch: FlowSketch, places: readonly [number, number][]): number {
  return places.map((place) => sketch.strainRate(...place)).sort((a, b) => a - b)[places.length >> 1];
}

/** A run of them is long enough for the brisker water to cross a third of the domain, unless the records end or the patch shreds. */
function chooseUnit(sketch: FlowSketch, places: readonly [number, number][], times: Float64Array): number {
  const brisk = briskSpeed(sketch, places);
  const available = times.length > 1 ? times[times.length - 1] : Infinity;
  const duration = Math.min(sketch.size / 3 / brisk, available, MOST_STRAIN / usualStrain(sketch, places));
  return roundDuration((Number.isFinite(duration) ? duration : 86_400) / (FRAMES * UNITS_PER_FRAME));
}

/** The widest patch that fits in the water, at the place from which it travels furthest. */
function chooseRelease(sketch: FlowSketch, places: readonly [number, number][], duration: number): Patch {
  for (let radius = sketch.size / 20; ; radius *= 0.7) {
    const clear = places.filter(([x, y]) => sketch.isClear(x, y, 2 * radius));
    if (clear.length < places.length / 10 && radius > sketch.size / 300) continue;
    const releases = (clear.length > 0 ? clear : places).map(([x, y]) => ({ x, y, radius, duration }));
    const reaches = releases.map((release) => sketch.reach(release));
    return releases[reaches.indexOf(Math.max(...reaches))];
  }
}

/** A smaller domain and patch, if the records are too short for the journey to show on the whole. */
function closeUp(
  sketch: FlowSketch,
  { domain }: VelocityFile,
  release: Patch,
): { domain: Domain; radius: number } | null {
  const { x, y, radius } = release;
  const reach = sketch.reach(release);
  const half = Math.max(3 * reach, 8 * sketch.cellSize(x, y));
  if (reach === 0 || half > sketch.size / 4) return null;
  const around = (centre: number, width: number, [low, high]: Interval): Interval => [
    Math.max(low, centre - width),
    Math.min(high, centre + width),
  ];
  const box = { x: around(x, half / sketch.shrink(y), domain.x), y: around(y, half, domain.y) };
  return { domain: defaultDomain(box, false), radius: Math.min(radius, half / 8) };
}

/** To about a tenth of `width`. */
function roundedPlace(centre: number, width: number): number {
  const unit = 10 ** Math.floor(Math.log10(width / 10));
  return Number((Math.round(centre / unit) * unit).toPrecision(12));
}

/**
 * What eddies smaller than a cell do to a patch, in m^2/s for a cell in metres, by the rule that gives more. Okubo (1971)
 * fitted dye releases in the open sea by 0.0103 l^1.15 in centimetres and seconds. That is too little for a tidal
 * channel or for wind, where Smagorinsky's C l^2 |grad v| heeds the flow itself.
 */
function subgridDiffusion(cell: number, strain: number): [rule: string, diffusion: number] {
  const okubo = 0.0103e-4 * (100 * cell) ** 1.15;
  const smagorinsky = SMAGORINSKY * cell ** 2 * strain;
  return smagorinsky > okubo ? ['Smagorinsky', smagorinsky] : ['Okubo', okubo];
}

function twoDigits(value: number): number {
  return Number(value.toPrecision(2));
}

/** A scenario that runs as it is. `paths` are the files of `velocity`, as the scenario should name them. */
export function starterScenario(
  velocity: VelocityFile & { choices: { domain: Domain } },
  paths: readonly string[],
): Promise<StarterScenario & { domain: Sides }>;
/** With no domain asked for, a file that covers the globe is put on the sphere. */
export function starterScenario(velocity: VelocityFile, paths: readonly string[]): Promise<StarterScenario>;
export async function starterScenario(given: VelocityFile, paths: readonly string[]): Promise<StarterScenario> {
  const velocity = await preferSphere(given);
  const { grid } = velocity;
  const { domain: asked, ...choices } = velocity.choices;
  const onSphere = asked === 'sphere';
  // A patch clear of the polar caps and the date line shows whole on a map.
  const region = onSphere ? defaultDomain(velocity.domain, true) : velocity.domain;
  const sketch = new FlowSketch(grid, region, await grid.record(0));
  const places = candidates(sketch, region);
  const unit = chooseUnit(sketch, places, grid.times);
  const [every, end] = [UNITS_PER_FRAME, FRAMES * UNITS_PER_FRAME].map((units) =>
    Number((units * unit).toPrecision(12)),
  );
  const release = chooseRelease(sketch, places, end);
  const { x, y } = release;
  const zoomed = asked ? null : closeUp(sketch, velocity, release);
  const { domain, radius } = zoomed ?? { domain: velocity.domain, radius: release.radius };
  const metres = grid.metresPerUnit;
  const cell = sketch.cellSize(x, y) * metres;
  const [rule, diffusion] = subgridDiffusion(cell, usualStrain(sketch, places));
  const layer = DEPTHS[briskSpeed(sketch, places) * metres > BRISKEST_CURRENT ? 'air' : 'water'];
  return {
    description: `${MASS} kg released at once. The diffusion is ${rule}'s, for a cell of ${brief(cell, 2)} m.`,
    velocity: { file: paths.length === 1 ? paths[0] : [...paths], ...choices },
    domain: onSphere ? 'sphere' : { x: [...domain.x], y: [...domain.y] },
    ...(sketch.periodic && !zoomed && !onSphere ? { boundary: { x: 'periodic' } } : {}),
    diffusion: twoDigits(diffusion),
    // A flume is not as deep as the sea.
    depth: twoDigits(Math.min(layer, (sketch.size * metres) / 10)),
    releases: [
      {
        at: [roundedPlace(x, radius), roundedPlace(y, radius)],
        radius: twoDigits(grid.geographic ? radius * metres : radius),
        mass: MASS,
      },
    ],
    time: { end },
    nodes: { max: 8000 },
    output: { every },
  };
}
