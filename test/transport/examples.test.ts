import { describe, expect, test } from 'vitest';
import { examples } from '../../src/index.js';
import { solve } from './support.js';

/** An example with fewer nodes, and for some a shorter time. */
function shortened(name: string, nodes: object, time: object = {}) {
  const { output: _, ...example } = examples[name];
  return { ...example, nodes: { ...example.nodes, ...nodes }, time: { ...example.time, ...time } };
}

/** Each pinned error is about 1.3 times the one measured. */
const PINNED = [
  ['slotted-cylinder', { max: 4000, minSpacing: 0.004 }, { end: 1.6 }, 0.072],
  ['three-bodies', { max: 5000 }, { end: 1.6 }, 0.046],
  ['reversed-vortex', { max: 6000, minSpacing: 0.005 }, { step: 0.25 }, 0.15],
  ['swirled-bell', { max: 3000 }, { step: 0.15 }, 3.5e-4],
  ['doswell-front', { max: 4000 }, { step: 0.4 }, 1.2e-3],
  ['drifting-gaussian', { max: 2000 }, { step: 0.1 }, 3e-3],
  ['buckley-leverett', { max: 2000 }, { end: 0.3 }, 0.028],
] as const;

/** The viscous Burgers example by centred differences and the midpoint rule, on the cell centres of a 200 x 200 grid. */
function burgersOnAGrid(end: number): Float64Array {
  const [n, h, viscosity, steps] = [200, 1.5 / 200, 0.004, 200];
  let u = Float64Array.from({ length: n * n }, (_, k) => {
    const squared = (((k % n) + 0.5) * h - 0.55) ** 2 + ((Math.floor(k / n) + 0.5) * h - 0.55) ** 2;
    return squared < 0.0625 ? Math.exp(squared / (squared - 0.0625)) : 0;
  });
  const advanced = (at: Float64Array, tau: number) => {
    const next = u.slice();
    for (let k = n; k < n * n - n; k++) {
      const flux = (at[k + 1] ** 2 - at[k - 1] ** 2 + at[k + n] ** 2 - at[k - n] ** 2) / (4 * h);
      next[k] += tau * ((viscosity * (at[k + 1] + at[k - 1] + at[k + n] + at[k - n] - 4 * at[k])) / h ** 2 - flux);
    }
    return next;
  };
  for (let step = 0; step < steps; step++) u = advanced(advanced(u, end / steps / 2), end / steps);
  return u;
}

test('every example is tested', () => {
  expect([...PINNED.map(([name]) => name), 'burgers'].sort()).toEqual(Object.keys(examples).sort());
});

describe.each(['cpu', 'webgpu'] as const)('on %s', (backend) => {
  test.each(PINNED)('%s keeps its error', async (name, nodes, time, pinned) => {
    const result = await solve(shortened(name, nodes, time), { backend });
    expect(result.backend).toBe(backend);
    expect(result.error).toBeLessThan(pinned);
    expect(result.nodes.max).toBeLessThanOrEqual(nodes.max);
    expect(result.stencils.redoneInF64).toBeLessThan(0.05 * result.stencils.total);
    expect(result.notices.filter((notice) => !notice.includes('vanishing viscosity'))).toEqual([]);
  });

  test('burgers agrees with finite differences', async () => {
    const { field } = await solve(shortened('burgers', { max: 2500 }, { end: 0.3, step: 0.015 }), { backend });
    const reference = burgersOnAGrid(0.3);
    const difference = reference.reduce((sum, value, k) => sum + Math.abs(value - field.values[k]), 0);
    expect(difference / reference.reduce((sum, value) => sum + value)).toBeLessThan(5e-3);
  });
});
