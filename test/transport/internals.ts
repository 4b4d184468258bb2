import { prepare } from '../../src/scenario/prepare.js';
import { Adaption } from '../../src/transport/adapt/adaption.js';
import { seedLevels } from '../../src/transport/adapt/seed.js';
import { buildSystem } from '../../src/transport/equation.js';
import { Phases } from '../../src/transport/phases.js';

/** A scenario's problem and its first nodes. `changes` are made to the problem. */
export async function seeded(scenario, changes = {}) {
  const setup = await prepare(scenario, {}, () => {});
  const problem = { ...setup.problem, ...changes };
  const system = buildSystem(problem, () => {});
  const { frame, settings } = system;
  const [minSpacing, maxSpacing] = [settings.nodes.minSpacing, settings.nodes.maxSpacing].map((h) => h * frame.y.scale);
  const adaption = new Adaption(system, { ...settings.nodes, minSpacing, maxSpacing }, new Phases());
  const at = async (points) => ({
    tracers: await Promise.all(
      problem.tracers.map(async ({ initial }) => ({ values: await initial(frame.toUser(points)) })),
    ),
  });
  const levels = await seedLevels(adaption, { time: 0, at, bounds: (range) => range, mayVary: () => false }, 1);
  return { problem, system, levels, schedule: setup.schedule };
}

/** Points that fill a frame evenly, but on no grid. */
export const scatterIn = ({ halfX, halfY }, count: number, first = 0) =>
  Float64Array.from({ length: 2 * count }, (_, k) => {
    const share = ((first + 1 + (k >> 1)) * (k % 2 ? 0.5698402909 : 0.7548776662)) % 1;
    return (2 * share - 1) * (k % 2 ? halfY : halfX);
  });

/** Currents on a grid over [0, 1]^2 times `size`, with records at the times. `velocity(x, y, t)` is null on land. */
export function gridOf(
  side: number,
  times: number[],
  velocity,
  { size = 1, geographic = false, metresPerUnit = 1 } = {},
) {
  const ticks = Float64Array.from({ length: side }, (_, i) => i / (side - 1));
  const land = new Uint8Array(side * side).map((_, i) =>
    Number(!velocity(ticks[i % side], ticks[Math.floor(i / side)], 0)),
  );
  const record = async (index) => {
    const pairs = new Float32Array(2 * side * side);
    for (let i = 0; i < side * side; i++) {
      if (!land[i])
        [pairs[2 * i], pairs[2 * i + 1]] = velocity(ticks[i % side], ticks[Math.floor(i / side)], times[index]);
    }
    return pairs;
  };
  const axis = ticks.map((tick) => tick * size);
  return { x: axis, y: axis, geographic, metresPerUnit, times: Float64Array.from(times), land, record };
}
