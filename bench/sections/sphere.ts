import { examples, type Scenario } from '../../src/index.js';
import { type Bench, backendLabel } from '../bench.js';
import { ratio, seconds, table } from '../markdown.js';

const RADIANS = Math.PI / 180;
const NODES = 23_042;
const GRID = [360, 180] as const;
const { exact, output, ...DEFORMING } = examples['deforming-sphere'];

/** Lauritzen's two smooth fields, from the cosines of the angles to their centres. */
const FIELDS = {
  'Gaussian hills': {
    initial: '0.95 * (exp(10 * (cos(lat) * cos(lon + pi/6) - 1)) + exp(10 * (cos(lat) * cos(lon - pi/6) - 1)))',
    at: (a: number, b: number): number => 0.95 * (Math.exp(10 * (a - 1)) + Math.exp(10 * (b - 1))),
  },
  'cosine bells': {
    initial: '0.55 + 0.45 * cos(pi * min(1, 2 * acos(min(1, cos(lat) * cos(abs(lon) - pi/6)))))',
    at: (a: number, b: number): number => 0.55 + 0.45 * Math.cos(Math.PI * Math.min(1, 2 * Math.acos(Math.max(a, b)))),
  },
};

/** The same paths and values, with longitude and latitude taken for a plane. */
const FLAT: Partial<Scenario> = {
  domain: { x: [-180, 180], y: [-90, 90] },
  boundary: { x: 'periodic', y: 'wall' },
  velocity: {
    x: '(strength * sin(drift)^2 * 2 * sin(lat) + 0.4*pi) * 180/pi',
    y: 'strength * sin(2*drift) * cos(lat) * 180/pi',
  },
};

function relativeL2(values: readonly (number | null)[], at: (a: number, b: number) => number): number {
  let [missed, whole] = [0, 0];
  for (const [k, value] of values.entries()) {
    const [lon, lat] = [(k % GRID[0]) - 179.5, Math.floor(k / GRID[0]) - 89.5];
    const width = Math.cos(lat * RADIANS);
    const wanted = at(width * Math.cos((lon + 30) * RADIANS), width * Math.cos((lon - 30) * RADIANS));
    missed += width * (Number(value) - wanted) ** 2;
    whole += width * wanted ** 2;
  }
  return Math.sqrt(missed / whole);
}

export async function sphere(bench: Bench): Promise<void> {
  const columns = ['Field', 'Degree', 'Backend', 'Error', 'Time'];
  const row = table('The sphere', "Relative l2 at the end of Lauritzen's flow, from a cold start.", columns);
  for (const [name, { initial, at }] of Object.entries(FIELDS)) {
    for (const degree of [2, 3, 4]) {
      for (const backend of bench.backends(['cpu', 'webgpu'])) {
        const [nodes, interpolation] = [{ max: bench.scaled(NODES) }, { degree }];
        const scenario = { ...DEFORMING, initial, nodes, interpolation, time: { end: 5 }, output: { grid: GRID } };
        const result = await bench.measure('field', { scenario, backend });
        const error = result ? relativeL2(result.values, at).toExponential(1) : '';
        row(name, `${degree}`, backendLabel(backend, result), error, seconds(result?.seconds));
      }
    }
  }
}

export async function sphereStep(bench: Bench): Promise<void> {
  const columns = ['Nodes', 'Backend', 'Plane', 'Sphere', 'Ratio'];
  const row = table('A step on the sphere', 'The hills in that flow, with default interpolation on each.', columns);
  for (const kind of ['following', 'fixed', 'following, with diffusion']) {
    for (const backend of bench.backends(['cpu', 'webgpu'])) {
      const costOn = async (surface: Partial<Scenario>, diffusion: number): Promise<number | undefined> => {
        const changes = {
          ...{ ...surface, initial: FIELDS['Gaussian hills'].initial, output: {} },
          nodes: { max: bench.scaled(NODES), motion: kind === 'fixed' ? 'fixed' : 'follow' } as const,
          diffusion: kind.includes('diffusion') ? diffusion : 0,
        };
        const result = await bench.measure('example', { name: 'deforming-sphere', changes, backend, repeats: 2 });
        return result && (result.secondsPerStep * changes.nodes.max) / result.meanNodes;
      };
      const [plane, sphere] = [await costOn(FLAT, 1e-4 / RADIANS ** 2), await costOn({}, 1e-4)];
      row(kind, backend, seconds(plane), seconds(sphere), ratio(plane && sphere && sphere / plane));
    }
  }
}
