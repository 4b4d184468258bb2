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
  ['decay-chain', { max: 1500 }, { end: 30, step: 5 }, 7e-3],
  ['buckley-leverett', { max: 2000 }, { end: 0.3 }, 0.028],
  ['deforming-sphere', { max: 4000 }, { step: 0.5 }, 0.029],
  ['moving-vortices', { max: 2000 }, { end: 6, step: 1 }, 4.4e-4],
  ['over-the-poles', { max: 2000 }, { end: 3.14, step: 0.314 }, 9.5e-4],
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

/** Godunov's flux for sin(u): its least value between the two states if they rise, and its greatest if they fall. */
function godunovSine(left: number, right: number): number {
  if (left > right) return -godunovSine(right + Math.PI, left + Math.PI);
  const trough = 2 * Math.PI * Math.ceil(left / (2 * Math.PI) + 0.25) - Math.PI / 2;
  return trough <= right ? -1 : Math.min(Math.sin(left), Math.sin(right));
}

/** The KPP wave by finite volumes on 200 x 200 cells. Limiters that are more compressive than minmod find a wrong shock. */
function kppOnAGrid(): Float64Array {
  const [n, h, steps] = [200, 4 / 200, 125];
  const minmod = (a: number, b: number) => (a * b <= 0 ? 0 : Math.abs(a) < Math.abs(b) ? a : b);
  const advanced = (u: Float64Array) => {
    const next = u.slice();
    for (const [stride, phase] of [
      [1, 0],
      [n, Math.PI / 2],
    ]) {
      // Less the flux of the still state, which reaches all round the edge.
      const still = Math.sin(Math.PI / 4 + phase);
      for (let k = 2 * n; k < n * n - n; k++) {
        const [left, right] = [u[k - stride], u[k]];
        if (left === Math.PI / 4 && right === left) continue;
        const from = left + minmod(left - u[k - 2 * stride], right - left) / 2;
        const to = right - minmod(right - left, u[k + stride] - right) / 2;
        const moved = (godunovSine(from + phase, to + phase) - still) / (h * steps);
        next[k] += moved;
        next[k - stride] -= moved;
      }
    }
    return next;
  };
  let u = Float64Array.from({ length: n * n }, (_, k) =>
    Math.hypot(((k % n) + 0.5) * h - 2, (Math.floor(k / n) + 0.5) * h - 2.5) < 1 ? 3.5 * Math.PI : Math.PI / 4,
  );
  for (let step = 0; step < steps; step++) {
    const old = u;
    u = advanced(advanced(old)).map((value, k) => (value + old[k]) / 2);
  }
  return u;
}

/** The catalyst of Gray and Scott's pattern by centred differences and Euler's method, on 100 x 100 periodic cells. */
function grayScottOnAGrid(end: number): Float64Array {
  const [n, h, step] = [100, 0.5 / 100, 0.1];
  const seeds = Float64Array.from({ length: n * n }, (_, k) => {
    const [x, y] = [((k % n) + 0.5) * h, (Math.floor(k / n) + 0.5) * h];
    return (
      Math.exp(-((x - 0.2) ** 2 + (y - 0.22) ** 2) / 0.002) + Math.exp(-((x - 0.33) ** 2 + (y - 0.3) ** 2) / 0.001)
    );
  });
  // The seeds are far from the sides, so rows may wrap into one another.
  const bend = (w: Float64Array, k: number) =>
    (w[(k + 1) % w.length] + w.at(k - 1) + w[(k + n) % w.length] + w.at(k - n) - 4 * w[k]) / h ** 2;
  let [v, u] = [seeds.map((seed) => 0.3 * seed), seeds.map((seed) => 1 - 0.5 * seed)];
  for (let t = step / 2; t < end; t += step) {
    [v, u] = [
      v.map((value, k) => value + step * (1e-5 * bend(v, k) + u[k] * value ** 2 - 0.1 * value)),
      u.map((value, k) => value + step * (2e-5 * bend(u, k) + 0.04 * (1 - value) - value * v[k] ** 2)),
    ];
  }
  return v;
}

function relativeDifference(values: Float64Array, reference: Float64Array): number {
  const difference = reference.reduce((sum, value, k) => sum + Math.abs(value - values[k]), 0);
  return difference / reference.reduce((sum, value) => sum + value);
}

test('every example is tested', () => {
  expect([...PINNED.map(([name]) => name), 'burgers', 'kpp', 'harbour', 'gray-scott'].sort()).toEqual(
    Object.keys(examples).sort(),
  );
});

describe.each(['cpu', 'webgpu'] as const)('on %s', (backend) => {
  test.each(PINNED)('%s keeps its error', async (name, nodes, time, pinned) => {
    const result = await solve(shortened(name, nodes, time), { backend });
    expect(result.backend).toBe(backend);
    expect(Math.max(...result.errors)).toBeLessThan(pinned);
    expect(result.nodes.max).toBeLessThanOrEqual(nodes.max);
    expect(result.stencils.redoneInF64).toBeLessThan(0.05 * result.stencils.total);
    expect(result.notices.filter((notice) => !notice.includes('vanishing viscosity'))).toEqual([]);
  });

  test('burgers agrees with finite differences', async () => {
    const { field } = await solve(shortened('burgers', { max: 2500 }, { end: 0.3, step: 0.015 }), { backend });
    expect(relativeDifference(field.values, burgersOnAGrid(0.3))).toBeLessThan(5e-3);
  });

  test('gray-scott agrees with finite differences', async () => {
    const { field } = await solve(shortened('gray-scott', { max: 2000 }, { end: 60 }), { backend }, [100, 100]);
    expect(relativeDifference(field.values, grayScottOnAGrid(60))).toBeLessThan(0.02);
  });

  test('harbour holds what its outfall has given, less what has decayed', async () => {
    const { mass, field, notices } = await solve(shortened('harbour', { max: 1200 }, { end: 11178, step: 1200 }), {
      backend,
    });
    const left = ((0.05 * 86400) / Math.LN2) * (1 - 2 ** (-11178 / 86400));
    expect(mass.current / left).toBeCloseTo(1, 6);
    const onTheGrid = field.values.reduce((sum, value) => sum + (value || 0), 0) * 8 * 45 * 20;
    expect(Math.abs(onTheGrid / left - 1)).toBeLessThan(0.015);
    expect(notices).toEqual([]);
  });

  test('kpp agrees with finite volumes', async () => {
    const { field } = await solve(shortened('kpp', { max: 3000 }, { step: 0.025 }), { backend });
    expect(relativeDifference(field.values, kppOnAGrid())).toBeLessThan(0.05);
  });
});
