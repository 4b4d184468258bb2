import { expect, test } from 'vitest';
import { CpuTransport } from '../../src/backend/transport/cpu.js';
import { STILL } from '../../src/backend/transport/types.js';
import { Adaption } from '../../src/transport/adaption.js';
import { buildModel } from '../../src/transport/model.js';
import { Phases } from '../../src/transport/phases.js';
import { seedLevel } from '../../src/transport/seeding.js';
import { SQUARE } from './support.js';

const model = buildModel(
  { domain: SQUARE, boundary: { x: 'open', y: 'open' } },
  { kernel: 'cubic', degree: 2, neighbors: 12, limiter: 'none' },
);

const valuesOf = (field, points: Float64Array) =>
  Float64Array.from({ length: points.length / 2 }, (_, i) => field(points[2 * i], points[2 * i + 1]));

function levelOf(field) {
  const adaption = new Adaption(model, { minSpacing: 0.03, maxSpacing: 0.1, max: 1000, grading: 0.4 }, new Phases());
  const target = { time: 0, at: async (points) => ({ values: valuesOf(field, points) }), bounds: (range) => range };
  return seedLevel(adaption, model.frame, target, 1);
}

const scatter = (count: number, first: number) =>
  Float64Array.from(
    { length: 2 * count },
    (_, k) => (((first + (k >> 1)) * (k % 2 ? 0.5698402909 : 0.7548776662)) % 1) - 0.5,
  );

test('the values do not depend on the number of threads, to the last bit', async () => {
  const level = await levelOf((x, y) => Math.sin(9 * x) * Math.cos(5 * y));
  const results = [];
  for (const threads of [1, 2, 5]) {
    const backend = new CpuTransport(model, { total: 0, redoneInF64: 0 }, threads);
    results.push(Buffer.from((await backend.upstream(level, STILL, scatter(20_000, 0))).values.buffer));
    await backend.dispose();
  }
  expect(results.map((result) => result.equals(results[0]))).toEqual([true, true, true]);
});

test('requests that are many, large, or on another field than an unfinished one all reproduce quadratics', async () => {
  const fields = [(x, y) => x * x - 3 * x * y, (x, y) => y * y + x];
  const levels = [await levelOf(fields[0]), await levelOf(fields[1])];
  const counts = { total: 0, redoneInF64: 0 };
  const backend = new CpuTransport(model, counts, 3);
  const sizes = [5000, ...Array(20).fill(10), 140_000, 0, 3000, 3000];
  const requests = [];
  for (const [k, size] of sizes.entries()) {
    const which = k === sizes.length - 2 ? 1 : 0;
    const points = scatter(size, 1000 * k);
    requests.push({
      exact: valuesOf(fields[which], points),
      ...(await backend.upstreamEarly(levels[which], STILL, points)),
    });
  }
  for (const { exact, values, finish } of requests.reverse()) {
    await finish();
    expect(exact.reduce((most, value, i) => Math.max(most, Math.abs(value - values[i])), 0)).toBeLessThan(1e-11);
  }
  expect(counts.total).toBe(sizes.reduce((sum, size) => sum + size));
  await backend.dispose();
});
