import { valueByLand } from '../backend/transport/cpu/by-land.js';
import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import { velocityAt } from '../backend/transport/flow/trace.js';
import { valuesOf } from '../backend/transport/types.js';
import { InputError, RunError } from '../errors.js';
import { linearAt } from '../geometry/mesh/half-edges.js';
import { rangeOf } from '../geometry/range.js';
import { DRY, wetTriangle } from '../geometry/region/land.js';
import { sequence } from '../numerics/arrays.js';
import { Adaption } from './adapt/adaption.js';
import { addField, addPuffs, firstState } from './addition.js';
import { Audit } from './budget/audit.js';
import { massOf } from './budget/mass.js';
import { buildSystem } from './equation.js';
import { BackendFailover } from './failover.js';
import { Phases } from './phases.js';
import type { PointValues, TransportProblem } from './problem.js';
import type {
  ChosenSettings,
  Moment,
  Nodes,
  SolverOptions,
  SolverReport,
  SolverState,
  Timetable,
  TracerReport,
  TransportSolver,
} from './solver-types.js';
import { stillSpan } from './span.js';
import { budgetOf, fromFormat1, restoreState, type State, storeState } from './state.js';
import { catchUp, Stepper, type Tools } from './stepper.js';

const SAMPLES_AT_ONCE = 2 ** 17;

export async function createSolver(problem: TransportProblem, options: SolverOptions = {}): Promise<TransportSolver> {
  const solver = new Solver(problem, options);
  try {
    await solver.start(options);
  } catch (error) {
    await solver.dispose();
    throw error;
  }
  return solver;
}

class Solver implements TransportSolver {
  jumps: Moment[] = [];
  private readonly tools: Tools;
  /** The state of the controller's last visit. The run goes on from it, whoever is watching. */
  private visited!: State;
  /** The last such state that lay at the end of one of the user's steps. */
  private whole!: State;
  /** The state that callers see: that one, or a look at a later step. */
  private shown!: State;
  private stepper?: Stepper;

  constructor(problem: TransportProblem, options: SolverOptions) {
    const notice = (message: string): void => options.onNotice?.(message);
    const system = buildSystem(problem, notice);
    const { nodes } = system.settings;
    const { scale } = system.frame.y;
    const phases = new Phases(options.onPhase);
    const rules = { ...nodes, minSpacing: nodes.minSpacing * scale, maxSpacing: nodes.maxSpacing * scale };
    const backends = new BackendFailover(system, options, notice);
    const audits = system.tracers.map((equation) => new Audit(problem, equation, notice));
    this.tools = { problem, system, backends, adaption: new Adaption(system, rules, phases), audits, phases, notice };
  }

  get steps(): number {
    return this.shown.totals.steps;
  }

  get nodeCount(): number {
    return this.shown.levels[0].mesh.count;
  }

  get settings(): ChosenSettings {
    const { system, problem } = this.tools;
    const { accounts, totals } = this.visited;
    const diffusions = accounts.map(({ diffusion }) => diffusion);
    return { ...system.settings, diffusions, step: totals.step, diffusionForm: problem.diffusionForm ?? 'average' };
  }

  async start({ state, steps = 0 }: SolverOptions): Promise<void> {
    const { tools } = this;
    const { problem, system, backends } = tools;
    await backends.open();
    if (state) {
      this.goOnFrom(
        restoreState(system, 'surplus' in state.numbers ? fromFormat1(state, steps, problem.time.step ?? 0) : state),
      );
      return;
    }
    const [first, puffed] = await this.timed(async () => addPuffs(tools, await firstState(tools), -Infinity));
    this.goOnFrom(puffed ?? first);
    await backends.weigh({
      follows: system.follows,
      diffuses: this.settings.diffusions.some(Boolean),
      nodes: this.nodeCount,
      steps: (problem.time.end - problem.time.start) / this.settings.step,
    });
  }

  advance(timetable: Timetable): Promise<void> {
    return this.timed(async () => {
      const first = this.steps;
      try {
        while (this.visited.totals.steps <= first) await this.finishSpan(timetable);
        this.shown = this.visited;
      } catch (error) {
        if (!(error instanceof RunError || error instanceof InputError)) throw error;
        // Step by step, so that all the steps before the fault are kept.
        const last = Math.max(first + 1, this.stepper?.lastStep ?? 0);
        for (let steps = first; steps <= last; steps++) await this.show(timetable, steps);
      }
    });
  }

  advanceTo(timetable: Timetable, steps: number): Promise<void> {
    this.jumps = [];
    return this.timed(() => this.show(timetable, steps));
  }

  add(field: PointValues, tracer: number): Promise<void> {
    return this.timed(async () => this.goOnFrom(await addField(this.tools, this.shown, field, tracer)));
  }

  nodes(tracer: number): Nodes {
    const { mesh, values, indicators, cut } = this.shown.levels[tracer];
    const order = sequence(0, mesh.corners.length / 4);
    const wet = order.filter((triangle) => cut?.[triangle] !== DRY);
    order.set(
      order.filter((triangle) => cut?.[triangle] === DRY),
      wet.length,
    );
    order.set(wet);
    const triangles = new Uint32Array(3 * order.length);
    for (let i = 0; i < triangles.length; i++) triangles[i] = mesh.corners[4 * order[(i / 3) | 0] + (i % 3)];
    const points = this.tools.system.frame.toUser(mesh.points);
    return {
      count: mesh.count,
      points,
      values: values.slice(),
      indicators: indicators.map(Math.abs),
      triangles,
      wetTriangles: wet.length,
    };
  }

  async sample(points: Float64Array, { levels, totals } = this.shown): Promise<Float64Array[]> {
    const { system, backends } = this.tools;
    const columns = levels.map(() => new Float64Array(points.length / 2));
    await backends.withFields(levels, stillSpan(system, totals.time), async (resident) => {
      for (let first = 0; 2 * first < points.length; first += SAMPLES_AT_ONCE) {
        const inFrame = system.frame.fromUser(points.subarray(2 * first, 2 * (first + SAMPLES_AT_ONCE)));
        const { tracers } = await valuesOf(resident.sample(system.shore?.inWater(inFrame) ?? inFrame));
        for (const [k, { values }] of tracers.entries()) columns[k].set(values, first);
      }
    });
    return this.masked(points, columns);
  }

  sketch(points: Float64Array): Float64Array[] {
    const { levels } = this.shown;
    const [{ mesh, cut }] = levels;
    const { frame, land } = this.tools.system;
    const inFrame = frame.fromUser(points);
    const triangles = new Int32Array(points.length / 2);
    mesh.locateAll(inFrame, triangles);
    const columns = levels.map(() => new Float64Array(triangles.length));
    for (let i = 0; i < triangles.length; i++) {
      const [x, y] = [inFrame[2 * i], inFrame[2 * i + 1]];
      const isByLand = land && cut?.[triangles[i] >> 2];
      if (isByLand && land.isInland(x, y)) continue;
      const triangle = isByLand ? wetTriangle(land, mesh, cut, triangles[i], x, y) : triangles[i];
      for (let k = 0; k < levels.length; k++) {
        const { values } = levels[k];
        columns[k][i] =
          isByLand && cut[triangle >> 2]
            ? valueByLand(land, mesh, values, triangle, x, y)
            : linearAt(mesh, triangle, values, x, y);
      }
    }
    return this.masked(points, columns);
  }

  async velocity(points: Float64Array): Promise<Float64Array> {
    const { system } = this.tools;
    const { flow, frame } = system;
    const { time } = this.shown.totals;
    if (flow instanceof GridFlow) await flow.load(time, time);
    const inFrame = frame.fromUser(points);
    return velocityAt(system, inFrame, time).map(
      (rate, i) => rate / (i % 2 ? frame.y.scale : frame.x.scale * frame.narrowingAt(inFrame[i + 1])),
    );
  }

  land(points: Float64Array): Uint8Array {
    const { land, isSolid, isLand, frame } = this.tools.system;
    return land || isSolid ? isLand(frame.fromUser(points)) : new Uint8Array(points.length / 2);
  }

  state(): SolverState {
    return storeState(this.whole);
  }

  report(): SolverReport {
    const { levels, accounts, totals } = this.shown;
    const { system, backends, phases } = this.tools;
    const tracers = levels.map((level, k): TracerReport => {
      const { start, inflow, outflow, sources, released, dilation } = accounts[k];
      const current = massOf(level);
      const masses = {
        start,
        inflow,
        outflow,
        sources,
        released,
        dilation,
        current,
        error: current - budgetOf(accounts[k]),
      };
      for (const name of Object.keys(masses) as (keyof typeof masses)[]) masses[name] /= system.massUnit;
      return { mass: masses, range: rangeOf(level.values) };
    });
    return {
      backend: backends.backend.name,
      adapter: backends.backend.adapter,
      substeps: totals.substeps,
      nodes: { mean: totals.nodeSum / (totals.substeps + 1), max: totals.nodeMax },
      stencils: { total: totals.stencils, redoneInF64: totals.redoneInF64 },
      ...tracers[0],
      tracers: Object.fromEntries(system.tracers.map(({ name }, k) => [name, tracers[k]])),
      secondsByPhase: { ...phases.seconds },
      gpuSecondsByPhase: { ...backends.gpuSeconds },
    };
  }

  async dispose(): Promise<void> {
    this.endSpan();
    await this.tools.backends.dispose();
  }

  private goOnFrom(state: State): void {
    this.visited = this.whole = this.shown = state;
    this.endSpan();
  }

  /** Puts NaN on land and outside the domain. */
  private masked(points: Float64Array, columns: Float64Array[]): Float64Array[] {
    const { frame } = this.tools.system;
    const land = this.land(points);
    for (let i = 0; i < land.length; i++) {
      if (land[i] || !frame.x.holds(points[2 * i]) || !frame.y.holds(points[2 * i + 1])) {
        for (const values of columns) values[i] = Number.NaN;
      }
    }
    return columns;
  }

  /** The backend steps, and then the controller visits. */
  private async finishSpan(timetable: Timetable): Promise<void> {
    const before = this.visited;
    this.stepper ??= await Stepper.plan(this.tools, before, timetable);
    const finished = await this.stepper.finish();
    this.stepper.close();
    const [unpuffed, puffed] = await addPuffs(this.tools, finished, before.totals.time);
    const state = puffed ?? unpuffed;
    for (const own of puffed && this.tools.system.isRecorded ? [unpuffed, puffed] : [])
      this.jumps.push({ time: own.totals.time, sample: (points) => this.sample(points, own) });
    const isStop = state.totals.steps === timetable.stopAfter(before.totals.steps);
    this.visited = isStop ? await catchUp(this.tools, state) : state;
    if (state.totals.steps > before.totals.steps) this.whole = this.visited;
    this.stepper = undefined;
  }

  private async show(timetable: Timetable, steps: number): Promise<void> {
    if (this.steps === steps && this.shown.totals.diffusionLag === 0) return;
    while (this.visited.totals.steps < steps) {
      this.stepper ??= await Stepper.plan(this.tools, this.visited, timetable);
      if (this.stepper.lastStep > steps) break;
      await this.finishSpan(timetable);
    }
    const state = this.visited.totals.steps < steps ? await (this.stepper as Stepper).look(steps) : this.whole;
    this.shown = await catchUp(this.tools, state);
  }

  private endSpan(): void {
    this.stepper?.close();
    this.stepper = undefined;
  }

  private async timed<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } finally {
      this.tools.phases.enter(null);
    }
  }
}
