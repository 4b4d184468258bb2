import { expect, test } from 'vitest';
import { CASES, parse, spread } from './cases.js';

const roughnessOf = (text, box) => {
  const out = new Float64Array(1);
  parse(text)
    .roughness()
    .evaluate({ x: 0, y: 0, t: 0, u: 0.5, dx: 0, dy: 0, dt: 0, ...box }, out, 1);
  return out[0];
};

test.each(CASES)('a comparison of %s never switches in a box where it has no roughness', (text, reference) => {
  const count = 400;
  const [x, y, t, u, levels] = [0, 1, 2, 3, 1].map((k, j) =>
    spread(count + j, k)
      .subarray(j)
      .map((value) => 0.85 * value),
  );
  const [dx, dy, dt] = [2, 3, 0].map((k) => spread(count, k).map((value) => 0.3 * (value / 2) ** 4));
  let smooth = 0;
  for (let i = 0; i < count; i++) {
    const level = reference(x[i], y[i], t[i], u[i]) + 0.1 * levels[i];
    const box = { x: x[i], y: y[i], t: t[i], u: u[i], dx: dx[i], dy: dy[i], dt: dt[i] };
    if (roughnessOf(`(${text}) < ${level}`, box) > 0) continue;
    smooth++;
    const sides = Array.from({ length: 125 }, (_, j) => {
      const [a, b, c] = [j % 5, Math.floor(j / 5) % 5, Math.floor(j / 25)].map((place) => place / 2 - 1);
      return reference(x[i] + a * dx[i], y[i] + b * dy[i], t[i] + c * dt[i], u[i]) < level;
    });
    expect(new Set(sides).size).toBe(1);
  }
  expect(smooth).toBeGreaterThan(count / 20);
});

test.each([
  'hypot(x - 0.3, y - 0.1) < 1e-6 ? 1 : 0',
  'exp(-((x - 0.3)^2 + (y - 0.1)^2) / 1e-10)',
  '1 / (1 + ((x - 0.3) / 1e-6)^2)',
  '1 / cosh((x - 0.3) / 1e-6)^2',
  'max(0, 1 - 1e6*abs(x - 0.3))',
  '(tanh(1e6*(x - 0.3)) - tanh(1e6*(x - 0.3001))) / 2',
  '2^(-1e9*(x - 0.3)^2)',
  'floor(x / 0.3) - floor(x / 0.3001)',
  'u * (x > 0.3 && x < 0.3001) * 2',
])('%s is as rough as it is high in a box that holds it, and adds next to nothing beside it', (text) => {
  expect(roughnessOf(text, { dx: 0.4, dy: 0.4 })).toBeGreaterThan(0.99);
  expect(roughnessOf(`x*y + sin(x) + (${text})`, { x: 0.1, dx: 0.05, dy: 0.05 })).toBeLessThan(1e-6);
});

test('between two times, the switches that are decided drop out', () => {
  const formula = parse('t > 1 && t < 2 ? x : y*t');
  const on = formula.during(1.2, 1.4);
  expect([on.uses('t'), on.at(3, 4, 0, 0)]).toEqual([false, 3]);
  expect(formula.during(1.4, 1.6)).toBe(on);
  expect(formula.during(2.5, 3).at(3, 4, 3, 0)).toBe(12);
  expect([1.9, 2.1].map((t) => formula.during(1.5, 2.5).at(3, 4, t, 0))).toEqual([3, 8.4]);
});

test('summands keep their signs', () => {
  const summands = parse('x - (2*y - t*u) - sin(x + y)').summands();
  expect(summands.map((summand) => summand.at(1, 2, 3, 4)).sort((a, b) => a - b)).toEqual([-4, -Math.sin(3), 1, 12]);
});
