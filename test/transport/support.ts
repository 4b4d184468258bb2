import { createSimulation, type Scenario, type SimulationOptions } from '../../src/index.js';

export const SQUARE = { x: [0, 1], y: [0, 1] } as const;
export const CENTRED = { x: [-1, 1], y: [-1, 1] } as const;
export const ROTATION = { x: '-y', y: 'x' };

export const hill = (x: number | string, y: number | string, width = 0.02) =>
  `exp(-((x - (${x}))^2 + (y - (${y}))^2) / ${width})`;

/** A hill that the rotation carries around the origin. */
export const TURNING_HILL = {
  domain: CENTRED,
  velocity: ROTATION,
  initial: hill(0.4, 0),
  exact: hill('0.4*cos(t)', '0.4*sin(t)'),
};

/** Runs a scenario to its end, by default on the CPU, and returns all that there is to know. */
export async function solve(scenario: Scenario, options: SimulationOptions = {}, grid: [number, number] = [200, 200]) {
  const notices: string[] = [];
  const simulation = await createSimulation(scenario, {
    backend: 'cpu',
    onNotice: (message) => notices.push(message),
    ...options,
  });
  try {
    await simulation.run();
    const { nodes, scenario: chosen } = simulation;
    const field = await simulation.sampleGrid(grid);
    const errors = await Promise.all(simulation.tracers.map((name) => simulation.error(grid, name)));
    return { ...simulation.report(), error: errors[0], errors, last: nodes, field, notices, chosen };
  } finally {
    await simulation.dispose();
  }
}

/** Nodes that neither move nor adapt are the same on both backends, so only rounding tells their fields apart. */
export const frozen = (spacing: number) => ({ motion: 'fixed', minSpacing: spacing, maxSpacing: spacing }) as const;

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return Array.from(a).reduce(
    (most, value, i) => Math.max(most, Object.is(value, b[i]) ? 0 : Math.abs(value - b[i])),
    0,
  );
}

/** The slope of the least-squares line through (log size, log error). */
export function observedOrder(sizes: number[], errors: number[]): number {
  const centred = (numbers: number[]) => {
    const mean = numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length;
    return numbers.map((number) => Math.log(number) - mean);
  };
  const [x, y] = [centred(sizes), centred(errors)];
  return x.reduce((sum, a, i) => sum + a * y[i], 0) / x.reduce((sum, a) => sum + a * a, 0);
}
