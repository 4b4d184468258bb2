import { addTallies, NO_STENCILS, valuesOf } from '../backend/transport/types.js';
import type { Formula } from '../formula/formula.js';
import type { Interval } from '../geometry/domain.js';
import { largest, sequence } from '../numerics/arrays.js';
import { findPatches, settle, worstUnresolved } from './adapt/patches.js';
import { adaptTo, type KnownFields, seedLevels } from './adapt/seed.js';
import { FixedValues } from './boundary/value.js';
import { type Books, reconcile, stateOf, withStencils, withValues } from './budget/books.js';
import { integrate, massOf } from './budget/mass.js';
import type { System } from './equation.js';
import { deposit } from './forcing/deposit.js';
import { instantOf } from './forcing/pace.js';
import { type Levels, toEditable } from './level.js';
import type { PointValues } from './problem.js';
import { stillSpan } from './span.js';
import { FIRST_ACCOUNT, FIRST_TOTALS, type State, type Totals } from './state.js';
import { chooseStepAndDiffusions } from './step-choice.js';
import { catchUp, type Tools } from './stepper.js';
import { TUNING } from './tuning.js';

/** Fields that come at once: the initial ones, releases with no duration, and what the user adds. */

type Added = (tracer: number, points: Float64Array) => Promise<Float64Array | undefined>;

const sameRange = (range: Interval): Interval => range;

export async function firstState({ problem, system, adaption, notice }: Tools): Promise<State> {
  const { frame, settings, tracers } = system;
  const time = problem.time.start;
  const target: KnownFields = {
    time,
    bounds: sameRange,
    mayVary: (k) => (['x', 'y'] as const).some((name) => problem.tracers[k].initialFormula?.uses(name) ?? true),
    async at(points) {
      const inUserUnits = frame.toUser(points);
      const found = await Promise.all(problem.tracers.map(({ initial }) => initial(inUserUnits)));
      return {
        tracers: found.map((values, k) => ({ values: new FixedValues(tracers[k], points).hold(values, time) })),
      };
    },
  };
  const levels = await seedLevels(adaption, target, settings.nodes.seed);
  const { count } = levels[0].mesh;
  const { step, diffusions } = await chooseStepAndDiffusions(problem, system, levels, notice);
  return {
    levels,
    accounts: levels.map((level, k) => ({ ...FIRST_ACCOUNT, diffusion: diffusions[k], start: massOf(level) })),
    totals: { ...FIRST_TOTALS, ...adaption.learnt, step, nodeSum: count, nodeMax: count, time },
  };
}

/** Nodes that suit the sums of a state's fields and others. Those are sought at the `probes`, or with none everywhere. */
function adaptToSum(
  tools: Tools,
  state: State,
  added: Added,
  probes?: Float64Array,
): Promise<{ levels: Levels; totals: Totals }> {
  const { system, adaption, backends } = tools;
  const { levels: old, totals } = state;
  return backends.withFields(old, stillSpan(system, totals.time), async (resident) => {
    let stencils = NO_STENCILS;
    const target: KnownFields = {
      time: totals.time,
      bounds: sameRange,
      mayVary: () => old.length === 1,
      async at(points) {
        const more = await Promise.all(old.map((_, k) => added(k, points)));
        const found = await valuesOf(resident.sample(points));
        stencils = addTallies(stencils, found.stencils);
        return {
          tracers: found.tracers.map(({ values }, k) => ({
            values: values.map((value, i) => value + (more[k]?.[i] ?? 0)),
          })),
        };
      },
    };
    adaption.recall(state);
    const mesh = toEditable(old);
    let levels: Levels;
    if (probes) {
      await adaption.evaluate(mesh, sequence(0, mesh.nodeEnd), target);
      const start = adaption.freeze(mesh, target);
      levels = await settle(
        adaption,
        await findPatches(adaption, start, target, probes, await target.at(probes), 2 * TUNING.goodEnough, false),
        target,
      );
    } else levels = await adaptTo(adaption, mesh, target, system.settings.nodes.seed);
    const nodeMax = Math.max(totals.nodeMax, levels[0].mesh.count);
    return { levels, totals: { ...withStencils(totals, stencils), ...adaption.learnt, nodeMax, lifetime: 0 } };
  });
}

export async function addField(tools: Tools, state: State, field: PointValues, tracer: number): Promise<State> {
  const added: Added = async (k, points) => (k === tracer ? field(tools.system.frame.toUser(points)) : undefined);
  const { levels, totals } = await adaptToSum(tools, state, added);
  const books = levels.map((level, k): Books => {
    const account = state.accounts[k];
    if (k !== tracer) return reconcile(tools.system.tracers[k], { level, account });
    return { level, account: { ...account, sources: account.sources + massOf(level) - massOf(state.levels[k]) } };
  });
  return stateOf(books, totals);
}

function densityAt({ frame }: System, density: Formula, points: Float64Array): Float64Array {
  const [x, y] = frame.toUserColumns(points);
  density.evaluate({ x, y, t: 0, u: 0 }, x, x.length);
  return x;
}

/** Adds the puffs that are due after the time `since`. Each is scaled so that the nodes hold just its mass. */
export async function addPuffs(tools: Tools, lagging: State, since: number): Promise<[before: State, after?: State]> {
  const { system, adaption, audits } = tools;
  const [after, until] = [since, lagging.totals.time].map((time) => time + instantOf(system));
  const due = system.tracers.map(({ puffs }) => puffs.filter(({ time }) => time > after && time <= until));
  if (due.flat().length === 0) return [lagging];

  const state = await catchUp(tools, lagging);
  const added: Added = async (k, points) =>
    due[k]
      .map(({ density }) => densityAt(system, density, points))
      .reduce<Float64Array | undefined>((sum, own) => sum?.map((value, i) => value + own[i]) ?? own, undefined);
  const probes = Float64Array.from(due.flat().flatMap((puff) => [...puff.probes]));
  const { levels, totals } = await adaptToSum(tools, state, added, probes);
  const places = adaption.placesOf(levels[0].mesh, sequence(0, levels[0].mesh.count));
  const books = levels.map((level, k): Books => {
    let { values } = level;
    let account = state.accounts[k];
    for (const { density, mass, probes } of due[k]) {
      const shape = densityAt(system, density, places);
      const seen = integrate(level.weights, shape) / mass;
      // One that the nodes have all but missed is put on those around it.
      const isSeen = seen > 0.01;
      values = values.map((value, node) => value - shape[node] + (isSeen ? shape[node] / seen : 0));
      const shares = new Float64Array(probes.length / 2).fill((2 * mass) / probes.length);
      if (!isSeen) values = deposit(system, { ...level, values }, probes, shares);
      const wanted = densityAt(system, density, probes);
      const worst = worstUnresolved({ ...level, values: shape, scale: largest(wanted) }, probes, wanted);
      if (worst >= 0)
        audits[k].tellUnresolved('release', [probes[2 * worst], probes[2 * worst + 1]], { levels, totals });
      account = { ...account, sources: account.sources + mass, released: account.released + mass };
    }
    return reconcile(system.tracers[k], { level: withValues({ level, account }, values), account });
  });
  return [state, stateOf(books, totals)];
}
