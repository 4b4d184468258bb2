import type { StencilCounts } from '../backend/stencil.js';
import { GridFlow } from '../backend/transport/flow.js';
import { type Model, STILL } from '../backend/transport/types.js';
import { InputError } from '../errors.js';
import type { Interval } from '../geometry/domain.js';
import { rangeOf } from '../geometry/range.js';
import { Adaption, type Target } from './adaption.js';
import { audit } from './audit.js';
import { EngineRoom } from './engine-room.js';
import { type Level, thaw } from './level.js';
import { integrate, integrateMagnitude, restoreMass, weightsOf } from './mass.js';
import { buildInflow, buildModel, lengthUnit } from './model.js';
import { velocityAt } from './passage.js';
import { Phases } from './phases.js';
import type { PointValues, TransportProblem } from './problem.js';
import { FIRST_TOTALS, type Progress, restoreProgress, storeProgress, type Totals } from './progress.js';
import { Scheme, type Step, type Terms } from './scheme.js';
import { adaptTo, seedLevel } from './seeding.js';
import { chooseInterpolation, chooseNodes } from './settings.js';
import type {
  ChosenSettings,
  Nodes,
  SolverOptions,
  SolverReport,
  SolverState,
  TransportSolver,
} from './solver-types.js';
import { vanishingViscosity, viscosityNotice } from './viscosity.js';

const SHARPENING = 0.6;
/** The inflow is looked at this often for the values that the viscosity must serve. */
const LOOKS_AT_INFLOW = 38;
const SAMPLES_AT_ONCE = 2 ** 17;

export async function createSolver(problem: TransportProblem, options: SolverOptions = {}): Promise<TransportSolver> {
  const solver = new Solver(problem, options);
  try {
    await solver.start(options.state);
  } catch (error) {
    await solver.dispose();
    throw error;
  }
  return solver;
}

class Solver implements TransportSolver {
  private readonly model: Model;
  private readonly chosen: Pick<ChosenSettings, 'nodes' | 'interpolation'>;
  private readonly slopes: Terms['slopes'];
  private readonly stencils: StencilCounts = { total: 0, redoneInF64: 0 };
  private readonly engines: EngineRoom;
  private readonly adaption: Adaption;
  private readonly phases: Phases;
  private readonly notice: (message: string) => void;
  private progress!: Progress;

  constructor(
    private readonly problem: TransportProblem,
    options: SolverOptions,
  ) {
    const interpolation = chooseInterpolation(problem);
    this.model = buildModel(problem, interpolation);
    const { frame } = this.model;
    const nodes = chooseNodes(problem, frame);
    this.chosen = { nodes, interpolation };
    const { flux } = problem;
    this.slopes = flux && { x: flux.x.derivative('u'), y: flux.y.derivative('u') };

    this.notice = (message): void => options.onNotice?.(message);
    this.phases = new Phases(options.onPhase);
    const ledger = { stencils: this.stencils, notice: this.notice };
    this.engines = new EngineRoom(this.model, buildInflow(problem, frame), options, ledger);
    // A shock runs into the nodes ahead of it, so with a flux they coarsen more slowly.
    const grading = flux ? 0.25 : 0.4;
    const rules = {
      ...nodes,
      minSpacing: nodes.minSpacing * frame.y.scale,
      maxSpacing: nodes.maxSpacing * frame.y.scale,
      grading,
    };
    this.adaption = new Adaption(this.model, rules, this.phases);
  }

  get time(): number {
    return this.progress.totals.time;
  }

  get nodeCount(): number {
    return this.progress.level.mesh.count;
  }

  get settings(): ChosenSettings {
    return {
      ...this.chosen,
      diffusion: this.progress.totals.diffusion,
      diffusionForm: this.problem.diffusionForm ?? 'average',
    };
  }

  async start(state?: SolverState): Promise<void> {
    await this.engines.start();
    if (state) {
      this.progress = restoreProgress(this.model, state);
      return;
    }
    const { problem, model } = this;
    const time = problem.time.start;
    const target = knownField(time, (points) => problem.initial(model.frame.toUser(points)));
    const level = await seedLevel(this.adaption, model.frame, target, this.chosen.nodes.seed);
    const { count } = level.mesh;
    const diffusion = await this.chooseDiffusion(level);
    const totals = {
      ...FIRST_TOTALS,
      ...this.adaption.forecast,
      time,
      diffusion,
      nodeSum: count,
      nodeMax: count,
      start: this.massOf(level),
    };
    this.progress = { level, totals };
    this.phases.enter(null);
  }

  async advanceTo(goal: number): Promise<void> {
    if (!(goal > this.time)) throw new InputError(`Cannot step from t = ${this.time} to ${goal}. Give a later time.`);
    const scheme = this.scheme(this.progress.totals.diffusion);
    const whole = goal - this.time;
    let progress = this.progress;
    while (progress.totals.time < goal) {
      const { level, totals } = progress;
      const unsolved = this.engines.cpu.unsolved;
      const step = await this.work(totals, () => scheme.step(level, totals.time, goal, whole));
      progress = this.settle(totals, step, this.engines.cpu.unsolved - unsolved);
    }
    this.progress = progress;
  }

  async add(field: PointValues): Promise<void> {
    const { level: old, totals } = this.progress;
    const target = knownField(totals.time, async (points) => {
      const added = await field(this.model.frame.toUser(points));
      return (await this.engines.backend.upstream(old, STILL, points)).values.map((value, i) => value + added[i]);
    });
    const level = await this.work(totals, () => adaptTo(this.adaption, thaw(old), target, this.chosen.nodes.seed));
    const sources = totals.sources + this.massOf(level) - this.massOf(old);
    this.progress = { level, totals: { ...this.recorded(totals, level), sources } };
  }

  nodes(): Nodes {
    const { mesh, values, indicators } = this.progress.level;
    const triangles = new Uint32Array((mesh.corners.length / 4) * 3);
    for (let i = 0; i < triangles.length; i++) triangles[i] = mesh.corners[i + ((i / 3) | 0)];
    const points = this.model.frame.toUser(mesh.points);
    return { count: mesh.count, points, values: values.slice(), indicators: indicators.map(Math.abs), triangles };
  }

  async sample(points: Float64Array): Promise<Float64Array> {
    const { level } = this.progress;
    const { frame } = this.model;
    const passage = { ...STILL, sharpening: this.sharpening };
    const values = new Float64Array(points.length / 2);
    for (let first = 0; first < values.length; first += SAMPLES_AT_ONCE) {
      const inFrame = frame.fromUser(points.subarray(2 * first, 2 * (first + SAMPLES_AT_ONCE)));
      values.set(
        (await this.engines.attempt(this.time, () => this.engines.backend.upstream(level, passage, inFrame))).values,
        first,
      );
    }
    const land = this.land(points);
    for (let i = 0; i < values.length; i++) {
      if (land[i] || !frame.x.holds(points[2 * i]) || !frame.y.holds(points[2 * i + 1])) values[i] = Number.NaN;
    }
    return values;
  }

  async velocity(points: Float64Array): Promise<Float64Array> {
    const { flow, frame } = this.model;
    if (flow instanceof GridFlow) await flow.load(this.time, this.time);
    return velocityAt(this.model, frame.fromUser(points), this.time).map(
      (rate, i) => rate / (i % 2 ? frame.y : frame.x).scale,
    );
  }

  land(points: Float64Array): Uint8Array {
    const { coast, frame } = this.model;
    const land = new Uint8Array(points.length / 2);
    if (!coast) return land;
    const inFrame = frame.fromUser(points);
    return land.map((_, i) => Number(coast.isLand(inFrame[2 * i], inFrame[2 * i + 1])));
  }

  state(): SolverState {
    return storeProgress(this.progress);
  }

  report(): SolverReport {
    const { level, totals } = this.progress;
    const area = lengthUnit(this.problem, this.model.frame) ** -2;
    const current = this.massOf(level);
    return {
      backend: this.engines.backend.name,
      adapter: this.engines.backend.adapter,
      substeps: totals.substeps,
      nodes: { mean: totals.nodeSum / (totals.substeps + 1), max: totals.nodeMax },
      stencils: { total: totals.stencils, redoneInF64: totals.redoneInF64 },
      mass: {
        start: totals.start * area,
        inflow: totals.inflow * area,
        outflow: totals.outflow * area,
        sources: totals.sources * area,
        dilation: totals.dilation * area,
        current: current * area,
        error: (current - budgetOf(totals)) * area,
      },
      range: rangeOf(level.values),
      secondsByPhase: { ...this.phases.seconds },
      gpuSecondsByPhase: { ...this.engines.gpuSeconds },
    };
  }

  async dispose(): Promise<void> {
    await this.engines.dispose();
  }

  /** Only plain advection keeps a jump a jump. Diffusion widens it, and a flux steepens it unaided. */
  private get sharpening(): number {
    const { flux, diffusion } = this.problem;
    return this.model.limiter === 'sharp' && !flux && !diffusion ? SHARPENING : 0;
  }

  private scheme(diffusion: number): Scheme {
    const { flux, diffusionForm } = this.problem;
    const terms: Terms = {
      flux,
      slopes: this.slopes,
      diffusion: diffusion * lengthUnit(this.problem, this.model.frame) ** 2,
      explicitDiffusion: diffusionForm === 'laplacian',
      follow: this.chosen.nodes.motion === 'follow',
      sharpening: this.sharpening,
    };
    return new Scheme(this.engines, terms, this.adaption, this.phases, this.notice);
  }

  private async chooseDiffusion(level: Level): Promise<number> {
    const { time, diffusion, conserveMass } = this.problem;
    const speeds = await this.scheme(0).speedsOver(level, time.start, time.end, LOOKS_AT_INFLOW);
    const needed = vanishingViscosity(this.model.frame, this.chosen.nodes, time.step, speeds?.spread ?? 0);
    const message = viscosityNotice(diffusion, needed, conserveMass);
    if (message) this.notice(message);
    return diffusion ?? needed;
  }

  /** Runs work that may be started over on another device, from the counters of `totals`. */
  private async work<T>(
    { time, gradingCost, surplus, expected, stencils, redoneInF64 }: Totals,
    task: () => Promise<T>,
  ): Promise<T> {
    try {
      return await this.engines.attempt(time, () => {
        this.adaption.forecast = { gradingCost, surplus, expected };
        Object.assign(this.stencils, { total: stencils, redoneInF64 });
        return task();
      });
    } finally {
      this.phases.enter(null);
    }
  }

  private recorded(totals: Totals, level: Level): Totals {
    const { total: stencils, redoneInF64 } = this.stencils;
    return {
      ...totals,
      ...this.adaption.forecast,
      stencils,
      redoneInF64,
      nodeMax: Math.max(totals.nodeMax, level.mesh.count),
    };
  }

  /** Enters a step in the books, and makes the mass agree with them if that is asked for. */
  private settle(before: Totals, { time, level, exchange }: Step, unsolved: number): Progress {
    const totals = {
      ...this.recorded(before, level),
      time,
      substeps: before.substeps + 1,
      nodeSum: before.nodeSum + level.mesh.count,
    };
    for (const term of ['inflow', 'outflow', 'sources', 'dilation'] as const) totals[term] += exchange[term];
    this.phases.enter('budget');
    const weights = weightsOf(this.model.frame, level);
    const values = this.problem.conserveMass ? restoreMass(level, weights, budgetOf(totals)) : level.values;
    const terms = [totals.start, totals.inflow, totals.outflow, totals.sources, totals.dilation];
    const warnings = audit(this.problem, {
      from: before.time,
      to: time,
      exchange,
      size: Math.max(integrateMagnitude(weights, values), ...terms.map(Math.abs)),
      budgetError: integrate(weights, values) - budgetOf(totals),
      stencils: totals.stencils - before.stencils,
      unsolved,
    });
    this.phases.enter(null);
    for (const warning of warnings) this.notice(warning);
    return { level: values === level.values ? level : { ...level, values }, totals };
  }

  private massOf(level: Level): number {
    return integrate(weightsOf(this.model.frame, level), level.values);
  }
}

function budgetOf({ start, inflow, outflow, sources, dilation }: Totals): number {
  return start + inflow - outflow + sources + dilation;
}

function knownField(time: number, valuesAt: PointValues): Target {
  return { time, at: async (points) => ({ values: await valuesAt(points) }), bounds: (range: Interval) => range };
}
