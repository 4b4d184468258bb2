import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import { velocityAt } from '../backend/transport/flow/trace.js';
import { addTallies, NO_STENCILS, valuesOf } from '../backend/transport/types.js';
import { InputError, RunError } from '../errors.js';
import type { Interval } from '../geometry/domain.js';
import { linearAt } from '../geometry/mesh/half-edges.js';
import { rangeOf } from '../geometry/range.js';
import { Adaption, type Target } from './adapt/adaption.js';
import { adaptTo, seedLevel } from './adapt/seed.js';
import { Audit } from './budget/audit.js';
import { withStencils } from './budget/books.js';
import { massOf } from './budget/mass.js';
import { buildEquation } from './equation.js';
import { BackendFailover } from './failover.js';
import { toEditable } from './level.js';
import { Phases } from './phases.js';
import { type PointValues, type SingleProblem, single, type TransportProblem } from './problem.js';
import type {
  ChosenSettings,
  Nodes,
  SolverOptions,
  SolverReport,
  SolverState,
  Timetable,
  TransportSolver,
} from './solver-types.js';
import { stillSpan } from './span.js';
import { budgetOf, FIRST_TOTALS, fromFormat1, restoreState, type State, storeState } from './state.js';
import { chooseStepAndDiffusion } from './step-choice.js';
import { catchUp, Stepper, type Tools } from './stepper.js';
import { TUNING } from './tuning.js';

const SAMPLES_AT_ONCE = 2 ** 17;

export async function createSolver(problem: TransportProblem, options: SolverOptions = {}): Promise<TransportSolver> {
  const solver = new Solver(single(problem), options);
  try {
    await solver.start(options);
  } catch (error) {
    await solver.dispose();
    throw error;
  }
  return solver;
}

class Solver implements TransportSolver {
  private readonly tools: Tools;
  /** The state of the controller's last visit. The run goes on from it, whoever is watching. */
  private visited!: State;
  /** The last such state that lay at the end of one of the user's steps. */
  private whole!: State;
  /** The state that callers see: that one, or a look at a later step. */
  private shown!: State;
  private stepper?: Stepper;

  constructor(problem: SingleProblem, options: SolverOptions) {
    const equation = buildEquation(problem);
    const { nodes } = equation.settings;
    const { scale } = equation.frame.y;
    const notice = (message: string): void => options.onNotice?.(message);
    const phases = new Phases(options.onPhase);
    const rules = {
      ...nodes,
      minSpacing: nodes.minSpacing * scale,
      maxSpacing: nodes.maxSpacing * scale,
      grading: problem.flux ? TUNING.gradingWithFlux : TUNING.grading,
    };
    const backends = new BackendFailover(equation, options, notice);
    const adaption = new Adaption(equation, rules, phases);
    this.tools = { problem, equation, backends, adaption, audit: new Audit(problem, equation, notice), phases, notice };
  }

  get steps(): number {
    return this.shown.totals.steps;
  }

  get nodeCount(): number {
    return this.shown.level.mesh.count;
  }

  get settings(): ChosenSettings {
    const { equation, problem } = this.tools;
    const { diffusion, step } = this.visited.totals;
    return { ...equation.settings, diffusions: [diffusion], step, diffusionForm: problem.diffusionForm ?? 'average' };
  }

  async start({ state, steps = 0 }: SolverOptions): Promise<void> {
    const { problem, equation, backends } = this.tools;
    await backends.open();
    const stored = state && 'surplus' in state.numbers ? fromFormat1(state, steps, problem.time.step ?? 0) : state;
    this.visited =
      this.whole =
      this.shown =
        stored ? restoreState(equation, stored) : await this.timed(() => this.seed());
    const { level, totals } = this.visited;
    if (state) return;
    const stepCount = (problem.time.end - problem.time.start) / totals.step;
    await backends.weigh({
      follows: equation.follows,
      diffuses: totals.diffusion > 0,
      nodes: level.mesh.count,
      steps: stepCount,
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
    return this.timed(() => this.show(timetable, steps));
  }

  add(field: PointValues): Promise<void> {
    const { equation, adaption, backends } = this.tools;
    const { level: old, totals } = this.shown;
    return this.timed(async () => {
      this.visited =
        this.whole =
        this.shown =
          await backends.withField(old, stillSpan(totals.time), async (resident) => {
            let stencils = NO_STENCILS;
            const target = knownField(totals.time, async (points) => {
              const added = await field(equation.frame.toUser(points));
              const found = await valuesOf(resident.sample(points));
              stencils = addTallies(stencils, found.stencils);
              return found.values.map((value, i) => value + added[i]);
            });
            adaption.forecast = totals;
            const level = await adaptTo(adaption, toEditable(old), target, equation.settings.nodes.seed);
            const sources = totals.sources + massOf(level) - massOf(old);
            const nodeMax = Math.max(totals.nodeMax, level.mesh.count);
            return {
              level,
              totals: { ...withStencils(totals, stencils), ...adaption.learnt, sources, nodeMax, lifetime: 0 },
            };
          });
      this.endSpan();
    });
  }

  nodes(): Nodes {
    const { mesh, values, indicators } = this.shown.level;
    const triangles = new Uint32Array((mesh.corners.length / 4) * 3);
    for (let i = 0; i < triangles.length; i++) triangles[i] = mesh.corners[i + ((i / 3) | 0)];
    const points = this.tools.equation.frame.toUser(mesh.points);
    return { count: mesh.count, points, values: values.slice(), indicators: indicators.map(Math.abs), triangles };
  }

  async sample(points: Float64Array): Promise<Float64Array[]> {
    const { level, totals } = this.shown;
    const { equation, backends } = this.tools;
    const { frame } = equation;
    const values = new Float64Array(points.length / 2);
    await backends.withField(level, stillSpan(totals.time), async (resident) => {
      for (let first = 0; first < values.length; first += SAMPLES_AT_ONCE) {
        const inFrame = frame.fromUser(points.subarray(2 * first, 2 * (first + SAMPLES_AT_ONCE)));
        values.set((await valuesOf(resident.sample(inFrame))).values, first);
      }
    });
    const land = this.land(points);
    for (let i = 0; i < values.length; i++) {
      if (land[i] || !frame.x.holds(points[2 * i]) || !frame.y.holds(points[2 * i + 1])) values[i] = Number.NaN;
    }
    return [values];
  }

  sketch(points: Float64Array): Float64Array[] {
    const { mesh, values } = this.shown.level;
    const inFrame = this.tools.equation.frame.fromUser(points);
    const triangles = new Int32Array(points.length / 2);
    mesh.locateAll(inFrame, triangles);
    const land = this.land(points);
    return [
      Float64Array.from(triangles, (t, i) =>
        land[i] ? Number.NaN : linearAt(mesh, t, values, inFrame[2 * i], inFrame[2 * i + 1]),
      ),
    ];
  }

  async velocity(points: Float64Array): Promise<Float64Array> {
    const { equation } = this.tools;
    const { flow, frame } = equation;
    const { time } = this.shown.totals;
    if (flow instanceof GridFlow) await flow.load(time, time);
    return velocityAt(equation, frame.fromUser(points), time).map(
      (rate, i) => rate / (i % 2 ? frame.y : frame.x).scale,
    );
  }

  land(points: Float64Array): Uint8Array {
    const { coast, frame } = this.tools.equation;
    const land = new Uint8Array(points.length / 2);
    if (!coast) return land;
    const inFrame = frame.fromUser(points);
    return land.map((_, i) => Number(coast.isLand(inFrame[2 * i], inFrame[2 * i + 1])));
  }

  state(): SolverState {
    return storeState(this.whole);
  }

  report(): SolverReport {
    const { level, totals } = this.shown;
    const { equation, backends, phases } = this.tools;
    const area = equation.lengthUnit ** -2;
    const current = massOf(level);
    const report = {
      backend: backends.backend.name,
      adapter: backends.backend.adapter,
      substeps: totals.substeps,
      nodes: { mean: totals.nodeSum / (totals.substeps + 1), max: totals.nodeMax },
      stencils: { total: totals.stencils, redoneInF64: totals.redoneInF64 },
      mass: {
        start: totals.start * area,
        inflow: totals.inflow * area,
        outflow: totals.outflow * area,
        sources: totals.sources * area,
        released: 0,
        dilation: totals.dilation * area,
        current: current * area,
        error: (current - budgetOf(totals)) * area,
      },
      range: rangeOf(level.values),
      secondsByPhase: { ...phases.seconds },
      gpuSecondsByPhase: { ...backends.gpuSeconds },
    };
    return { ...report, tracers: { [this.tools.problem.name]: { mass: report.mass, range: report.range } } };
  }

  async dispose(): Promise<void> {
    this.endSpan();
    await this.tools.backends.dispose();
  }

  private async seed(): Promise<State> {
    const { problem, equation, adaption, notice } = this.tools;
    const { frame, settings } = equation;
    const time = problem.time.start;
    const target = knownField(time, (points) => problem.initial(frame.toUser(points)));
    const level = await seedLevel(adaption, frame, target, settings.nodes.seed);
    const { count } = level.mesh;
    const chosen = await chooseStepAndDiffusion(problem, equation, level, notice);
    const counts = { nodeSum: count, nodeMax: count };
    return { level, totals: { ...FIRST_TOTALS, ...adaption.learnt, ...chosen, ...counts, time, start: massOf(level) } };
  }

  /** The backend steps, and then the controller visits. */
  private async finishSpan(timetable: Timetable): Promise<void> {
    const before = this.visited;
    this.stepper ??= await Stepper.plan(this.tools, before, timetable);
    const state = await this.stepper.finish();
    this.stepper.close();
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

function knownField(time: number, valuesAt: PointValues): Target {
  return { time, at: async (points) => ({ values: await valuesAt(points) }), bounds: (range: Interval) => range };
}
