import { version as release } from '../../package.json';
import { InputError } from '../errors.js';
import type { Formula } from '../formula/formula.js';
import type { Domain } from '../geometry/domain.js';
import type { Points } from '../interpolate/types.js';
import { encodeCheckpoint } from '../io/checkpoint.js';
import type { Nodes, TransportSolver } from '../transport/solver-types.js';
import { pairsOf, tracerIndex } from './arguments.js';
import { withDefaults } from './defaults.js';
import { compile, fieldOf, PLANE } from './formulas.js';
import { l1Sums, sampleOnGrid } from './grid.js';
import { type Identity, identify } from './identity.js';
import type { Notices } from './notices.js';
import { checkOptions, RUN_OPTIONS } from './options.js';
import { checkGrid } from './pose.js';
import type { Setup } from './prepare.js';
import type { Recorder } from './record/recorder.js';
import type { PlaneExpression, SteppedScenario } from './scenario.js';
import type {
  GridField,
  RunMaps,
  RunOptions,
  Simulation,
  SimulationReport,
  StationSeries,
} from './simulation-types.js';
import type { RunRecord } from './snapshot.js';

/** How long `run` may keep timers, signals and clicks waiting. */
const MS_BETWEEN_PAUSES = 50;

export class ScenarioSimulation implements Simulation {
  readonly scenario: SteppedScenario;
  readonly domain: Domain;
  readonly geographic: boolean;
  readonly sphere: number | null;
  readonly tracers: readonly string[];
  readonly startTime: number;
  readonly endTime: number;
  readonly outputTimes: readonly number[];
  readonly totalSteps: number;
  private painted: boolean;
  /** The step after which `onOutput` was last due, so that a second `run` does not repeat it. */
  private announced: number;
  private identity: Identity | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private disposal: Promise<void> | undefined;

  constructor(
    readonly setup: Setup,
    private readonly solver: TransportSolver,
    readonly recorder: Recorder,
    private readonly notices: Notices,
    record?: RunRecord,
  ) {
    this.scenario = withDefaults(setup, solver.settings);
    this.domain = setup.problem.domain;
    this.geographic = setup.ground.geographic;
    this.sphere = setup.problem.sphere ?? null;
    this.tracers = setup.tracers.map(({ name }) => name);
    this.startTime = setup.schedule.start;
    this.endTime = setup.schedule.end;
    this.outputTimes = setup.schedule.outputTimes;
    this.totalSteps = setup.schedule.totalSteps;
    this.painted = record?.painted ?? false;
    this.announced = record?.steps ?? -1;
    this.identity = record?.identity;
  }

  get time(): number {
    return this.setup.schedule.timeAfter(this.steps);
  }

  get date(): string | null {
    return this.setup.velocityFile?.dateAt(this.time) ?? null;
  }

  get steps(): number {
    return this.solver.steps;
  }

  get done(): boolean {
    return this.steps === this.totalSteps;
  }

  get nodeCount(): number {
    return this.live().nodeCount;
  }

  get nodes(): Nodes {
    return this.nodesOf();
  }

  nodesOf(tracer?: string): Nodes {
    return this.live().nodes(tracerIndex(this.tracers, tracer));
  }

  step(): Promise<void> {
    return this.inTurn(async () => {
      if (this.done) return;
      await this.solver.advanceTo(this.setup.schedule.timetable, this.steps + 1);
      await this.recorder.look();
    });
  }

  /** Takes as many steps as the nodes last, unless stations or maps must see each. It stops at each output time. */
  stride(): Promise<void> {
    if (this.setup.problem.time.recorded) return this.step();
    return this.inTurn(async () => {
      if (!this.done) await this.solver.advance(this.setup.schedule.timetable);
    });
  }

  /** After a stride, the nodes' diffusion may lag by half a step. This brings them up to date. */
  complete(): Promise<void> {
    return this.completed(async () => {});
  }

  async run(options: RunOptions = {}): Promise<void> {
    checkOptions('run', options, RUN_OPTIONS);
    const { signal, onStep, onOutput } = options;
    this.live();
    signal?.throwIfAborted();
    await this.announce(onOutput);
    let pausedAt = performance.now();
    while (!this.done) {
      if (performance.now() - pausedAt > MS_BETWEEN_PAUSES) {
        await new Promise((resolve) => setTimeout(resolve));
        pausedAt = performance.now();
      }
      if (signal?.aborted) await this.complete();
      signal?.throwIfAborted();
      await (onStep ? this.step() : this.stride());
      await this.announce(onOutput);
      await onStep?.(this);
    }
  }

  async sample(points: Points, tracer?: string): Promise<Float64Array> {
    const pairs = pairsOf(points);
    const index = tracerIndex(this.tracers, tracer);
    return this.completed(async () => (await this.solver.sample(pairs))[index]);
  }

  async sampleGrid(size?: readonly [number, number], tracer?: string): Promise<GridField> {
    const index = tracerIndex(this.tracers, tracer);
    return (await this.sampleGrids(size))[index];
  }

  /** Every tracer, for the price of one. */
  sampleGrids(size: readonly [number, number] = this.setup.grid): Promise<GridField[]> {
    return this.completed(() => this.gridsNow(size));
  }

  async velocity(points: Points): Promise<Float64Array> {
    const pairs = pairsOf(points);
    const rates = await this.inTurn(() => this.solver.velocity(pairs));
    // The solver follows the reversed flow. Subtracting keeps a zero from turning negative.
    return this.setup.problem.time.backward ? rates.map((rate) => 0 - rate) : rates;
  }

  land(points: Points): Uint8Array {
    return this.live().land(pairsOf(points));
  }

  async error(size: readonly [number, number] = this.setup.grid, tracer?: string): Promise<number | null> {
    const index = tracerIndex(this.tracers, tracer);
    return this.completed(async () =>
      this.exactNow(index) ? this.errorOf((await this.gridsNow(size))[index], index) : null,
    );
  }

  /** The error of a tracer's field that was sampled at the present time. */
  errorOf(field: GridField, tracer: number): number | null {
    const exact = this.exactNow(tracer);
    if (!exact) return null;
    const { difference, size } = l1Sums(field, exact, this.time, this.sphere !== null);
    if (!Number.isFinite(size)) {
      const key = `${this.setup.problem.tracers[tracer].prefix}exact`;
      this.notices.tell(`${key}: at times it is not finite on the whole domain, and then no error is reported.`);
    }
    return Number.isFinite(difference / size) ? difference / size : null;
  }

  async add(field: PlaneExpression, tracer?: string): Promise<void> {
    const index = tracerIndex(this.tracers, tracer);
    return this.completed(async () => {
      await this.solver.add(fieldOf(compile(field, 'add', PLANE, this.setup.definitions)), index);
      this.painted = true;
      await this.recorder.look();
    });
  }

  stations(tracer?: string): StationSeries {
    this.live();
    return this.recorder.stations(tracerIndex(this.tracers, tracer));
  }

  maps(tracer?: string): RunMaps {
    this.live();
    return this.recorder.maps(tracerIndex(this.tracers, tracer));
  }

  report(): SimulationReport {
    return { ...this.live().report(), time: this.time, steps: this.steps, notices: this.notices.all };
  }

  checkpoint(journal?: unknown): Promise<Uint8Array> {
    return this.inTurn(async () => {
      this.identity ??= await identify(this.setup.scenario, this.setup.sources);
      const { identity, steps, painted } = this;
      const { backend, adapter } = this.solver.report();
      const about: RunRecord = {
        identity,
        release,
        backend,
        adapter,
        steps,
        painted,
        notices: this.notices.all,
        journal,
      };
      const { numbers, arrays } = this.solver.state();
      return encodeCheckpoint({ about, state: { numbers, arrays: { ...arrays, ...this.recorder.store() } } });
    });
  }

  dispose(): Promise<void> {
    this.disposal ??= this.inTurn(() => this.solver.dispose().finally(() => this.setup.fit?.dispose()));
    return this.disposal;
  }

  private live(): TransportSolver {
    if (this.disposal) throw new InputError('The simulation has been disposed of. Create a new one.');
    return this.solver;
  }

  private async inTurn<T>(work: () => Promise<T>): Promise<T> {
    this.live();
    const result = this.queue.then(work);
    // The queue keeps neither the result nor the failure.
    this.queue = result.then(ignore, ignore);
    return result;
  }

  private completed<T>(work: () => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      await this.solver.advanceTo(this.setup.schedule.timetable, this.steps);
      return work();
    });
  }

  private async announce(onOutput: RunOptions['onOutput']): Promise<void> {
    if (this.announced === this.steps || !this.setup.schedule.outputSteps.includes(this.steps)) return;
    this.announced = this.steps;
    await onOutput?.(this);
  }

  private gridsNow(size: readonly [number, number]): Promise<GridField[]> {
    checkGrid(size, 'size');
    return sampleOnGrid((points) => this.solver.sample(points), this.domain, size);
  }

  /** A tracer's exact answer, if it holds now. Reactions may carry what was added from one tracer to any other. */
  private exactNow(tracer: number): Formula | undefined {
    const { exact } = this.setup.tracers[tracer];
    const isNow = (time: number): boolean => Math.abs(time - this.time) <= 1e-6 * this.solver.settings.step;
    return !this.painted && (exact?.times?.some(isNow) ?? true) ? exact?.formula : undefined;
  }
}

function ignore(): void {}
