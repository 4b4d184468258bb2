import { expect, test } from 'vitest';
import { CpuTransport } from '../../src/backend/transport/cpu/backend.js';
import { valuesOf } from '../../src/backend/transport/types.js';
import { stillSpan } from '../../src/transport/span.js';
import { scatterIn, seeded } from './internals.js';
import { largestDifference } from './support.js';

const HALF = [-0.5, 0.5];
const seededWith = (initial) =>
  seeded({
    domain: { x: HALF, y: HALF },
    initial,
    velocity: { x: 1, y: 0 },
    time: { end: 1 },
    nodes: { minSpacing: 0.03, maxSpacing: 0.1, max: 1000 },
    interpolation: { limiter: 'none' },
  });

test('the values do not depend on the number of threads, to the last bit', async () => {
  const { system, levels } = await seededWith('sin(9*x) * cos(5*y)');
  const results = [];
  for (const threads of [1, 2, 5]) {
    const backend = new CpuTransport(system, threads);
    const resident = await backend.load(levels, stillSpan(system, 0));
    results.push(
      Buffer.from((await valuesOf(resident.sample(scatterIn(system.frame, 20_000)))).tracers[0].values.buffer),
    );
    await backend.dispose();
  }
  expect(results.map((result) => result.equals(results[0]))).toEqual([true, true, true]);
});

test('requests that are many, large, or on another field than an unfinished one all reproduce quadratics', async () => {
  const fields = [(x, y) => x * x - 3 * x * y, (x, y) => y * y + x];
  const [first, second] = [await seededWith(fields[0]), await seededWith(fields[1])];
  const backend = new CpuTransport(first.system, 3);
  const residents = [
    await backend.load(first.levels, stillSpan(first.system, 0)),
    await backend.load(second.levels, stillSpan(first.system, 0)),
  ];
  const sizes = [5000, ...Array(20).fill(10), 140_000, 0, 3000, 3000];
  const requests = [];
  for (const [k, size] of sizes.entries()) {
    const which = k === sizes.length - 2 ? 1 : 0;
    const points = scatterIn(first.system.frame, size, 1000 * k);
    const exact = Float64Array.from({ length: size }, (_, i) => fields[which](points[2 * i], points[2 * i + 1]));
    requests.push({ exact, finish: await (await residents[which].sample(points)).begin() });
  }
  for (const { exact, finish } of requests.reverse()) {
    const { tracers, stencils } = await finish();
    expect(largestDifference(exact, tracers[0].values)).toBeLessThan(1e-11);
    expect(stencils.total).toBe(exact.length);
  }
  await backend.dispose();
});
