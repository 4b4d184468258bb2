// This file runs in Node, Deno and Chromium alike, so it imports nothing: each of them hands it the built library.
import type * as Scatterflow from '../../src/index.js';

type Library = typeof Scatterflow;

export interface Request {
  backend: 'auto' | 'webgpu' | 'cpu';
  /** The bytes of currents.nc. */
  currents: number[];
}

export interface Outcome {
  backend: string;
  values: number[];
  /** The share of the work that the CPU did over again. */
  redone: number;
  /** Calls that started a shader, counted outside the library. */
  dispatches: number;
}

interface Case {
  /** On the largest difference from the CPU backend, relative to the range of its values. */
  tolerance: number;
  run(library: Library, request: Request): Promise<Omit<Outcome, 'dispatches'>>;
}

const STEPS = [0.819172513396, 0.671043606704, 0.549700477902];

/** Points that fill the unit cube evenly, but on no grid. */
function scatter(count: number, dimension: number, first: number): number[][] {
  return Array.from({ length: count }, (_, i) => STEPS.slice(0, dimension).map((step) => ((first + i) * step) % 1));
}

function interpolation(
  options: Scatterflow.InterpolatorOptions,
  { sites = 1500, dimension = 2, offset = 0, ask = 'evaluate' } = {},
): Case {
  return {
    tolerance: 1e-4,
    async run({ createInterpolator }, { backend }) {
      const [points, queries] = [scatter(sites, dimension, 0), scatter(500, dimension, 0.37)];
      const data = points.map(([x, y = 0, z = 0]) => Math.sin(5 * x + z) * Math.cos(3 * y));
      const moved = (some: number[][]) => some.map((point) => point.map((x) => x + offset));
      const fit = await createInterpolator(moved(points), data, { ...options, backend, onWarning() {} });
      const values = [...(await fit[ask](moved(queries)))];
      const outcome = { backend: fit.info.backend, values, redone: fit.counts.redoneInF64 / fit.counts.queries };
      fit.dispose();
      return outcome;
    },
  };
}

function transport(scenario: Scatterflow.Scenario, tolerance: number): Case {
  return {
    tolerance,
    async run({ createSimulation }, { backend, currents }) {
      const files = { 'currents.nc': Uint8Array.from(currents) };
      const simulation = await createSimulation(scenario, { backend, files, onNotice() {} });
      await simulation.run();
      const { values } = await simulation.sampleGrid([32, 32]);
      const { stencils, backend: used } = simulation.report();
      await simulation.dispose();
      return { backend: used, values: [...values], redone: stencils.redoneInF64 / stencils.total };
    },
  };
}

const HILL = {
  domain: { x: [0, 1], y: [0, 1] },
  initial: 'exp(-((x - 0.45)^2 + (y - 0.6)^2) / 0.02)',
  time: { end: 0.3, step: 0.1 },
} as const;
const SWIRL = { x: 'sin(pi*x)^2 * sin(2*pi*y) * cos(t)', y: '-sin(pi*y)^2 * sin(2*pi*x) * cos(t)' };

/** Nodes that neither move nor adapt are the same on both backends, so only rounding tells the fields apart. */
const frozen = (spacing: number) => ({ motion: 'fixed', minSpacing: spacing, maxSpacing: spacing }) as const;

export const CASES: Record<string, Case> = {
  'thin plate stencils': interpolation({ neighbors: 12 }),
  'cubic stencils in 3-D': interpolation({ kernel: 'cubic', neighbors: 16 }, { dimension: 3 }),
  'gradients from stencils': interpolation({ neighbors: 12 }, { ask: 'gradient' }),
  'stencils far from the origin': interpolation({ neighbors: 12 }, { offset: 5e6 }),
  'a global fit': interpolation({ method: 'global' }, { sites: 200 }),
  'a partition of unity': interpolation({ method: 'partition' }),
  'a kernel matrix': {
    tolerance: 1e-4,
    async run({ kernelMatrix }, request) {
      const options = { kernel: 'matern3_2', epsilon: 3, backend: request.backend };
      const { backend, data, redoneInF64 } = await kernelMatrix(scatter(70, 2, 0), options);
      return { backend, values: [...data], redone: redoneInF64 / data.length };
    },
  },
  'a swirl given by formulas': transport({ ...HILL, velocity: SWIRL, nodes: frozen(0.025) }, 1e-4),
  'currents from a NetCDF file': transport(
    {
      velocity: { file: 'currents.nc' },
      initial: 'exp(-((x + 70.7)^2 + (y - 35.5)^2) / 0.2)',
      time: { end: 86_400, step: 28_800 },
      nodes: frozen(0.1),
    },
    1e-4,
  ),
  'a flux with diffusion, across periodic sides': transport(
    {
      ...HILL,
      boundary: { x: 'periodic', y: 'periodic' },
      flux: { x: 'u^2/2 + 2*u', y: '0' },
      diffusion: 0.01,
      nodes: frozen(0.03),
    },
    1e-4,
  ),
  // Rounding decides some nodes, so the two fields agree only as well as each agrees with the truth.
  'adaptive nodes that follow the flow': transport({ ...HILL, velocity: SWIRL, nodes: { max: 2000 } }, 1e-2),
};

export async function runCase(library: Library, name: string, request: Request): Promise<Outcome> {
  const pass = globalThis.GPUComputePassEncoder?.prototype;
  const dispatch = pass?.dispatchWorkgroups;
  let dispatches = 0;
  if (pass) {
    pass.dispatchWorkgroups = function (...counts) {
      dispatches++;
      return dispatch.apply(this, counts);
    };
  }
  try {
    return { ...(await CASES[name].run(library, request)), dispatches };
  } finally {
    if (pass) pass.dispatchWorkgroups = dispatch;
  }
}
