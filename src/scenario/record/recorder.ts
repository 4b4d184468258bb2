import { finiteRange } from '../../geometry/range.js';
import { cellCentres } from '../../io/grid-file.js';
import type { SolverState, TransportSolver } from '../../transport/solver-types.js';
import { sampleOnGrid } from '../grid.js';
import { mapKinds } from '../observations.js';
import type { Setup } from '../prepare.js';
import type { GridField, RunMaps, StationSeries } from '../simulation-types.js';
import type { Snapshot } from '../snapshot.js';
import { hasLeapt } from './leap.js';
import { RunningMaps } from './maps.js';
import { StationLog } from './stations.js';

/** A narrow release spreads over many times its width in its first step or two, and that is no fault of the steps. */
const LEAPS_FOR_NOTICE = 3;

/** Keeps what a run tells of all its steps: the series at the stations, and the maps. */
export class Recorder {
  readonly hasStations: boolean;
  readonly hasMaps: boolean;
  private readonly log: StationLog;
  private running: RunningMaps[] = [];
  /** The time of the last look. */
  private readonly clock = new Float64Array(1);
  /** For each tracer, its greatest size so far, and the number of steps in which it has leapt. */
  private readonly greatest: Float64Array;
  private readonly leaps: Float64Array;

  constructor(
    private readonly setup: Setup,
    private readonly solver: TransportSolver,
    private readonly notify: (message: string) => void,
  ) {
    const { stations, maps, tracers } = setup;
    this.hasStations = Object.keys(stations).length > 0;
    this.hasMaps = mapKinds(maps).length > 0;
    this.log = new StationLog(setup);
    this.greatest = new Float64Array(tracers.length);
    this.leaps = new Float64Array(tracers.length);
  }

  /** Takes in the solver's field, which must be complete. Nothing changes unless all of it can be read. */
  async look(): Promise<void> {
    const { solver, setup } = this;
    const time = setup.schedule.timeAfter(solver.steps);
    const atStations = this.hasStations && (await solver.sample(this.log.points));
    const jumps = this.hasMaps ? await this.jumpsSinceLastLook() : [];
    const fields = this.hasMaps ? await this.fieldsNow() : [];
    if (atStations) this.log.enter(time, atStations);
    for (const jump of jumps) this.enter(...jump);
    this.enter(time, fields);
    if (Math.max(...this.leaps) >= Math.min(LEAPS_FOR_NOTICE, setup.schedule.totalSteps)) this.tellOfLeaps();
  }

  stations(tracer: number): StationSeries {
    return this.log.series(tracer);
  }

  maps(tracer: number): RunMaps {
    const { problem, grid, schedule } = this.setup;
    const axes = { x: cellCentres(problem.domain.x, grid[0]), y: cellCentres(problem.domain.y, grid[1]) };
    return { ...axes, ...this.running[tracer]?.after(this.clock[0] - schedule.start) };
  }

  /** Arrays for a checkpoint, under names that the solver does not use. */
  store(): SolverState['arrays'] {
    return { ...(this.hasStations && { stations: this.log.store() }), ...this.mapArrays() };
  }

  restore({ state: { arrays }, refuse }: Snapshot): void {
    const { maps, grid, tracers } = this.setup;
    const damaged = (): never => refuse('it is damaged: its stations or maps are incomplete');
    const { stations } = arrays;
    if (this.hasStations && !(stations instanceof Float64Array && this.log.restore(stations))) damaged();
    if (this.hasMaps) this.running = tracers.map(() => new RunningMaps(maps, 0, new Float64Array(grid[0] * grid[1])));
    for (const [name, array] of Object.entries(this.mapArrays())) {
      if (arrays[name]?.length !== array.length) damaged();
      array.set(arrays[name]);
    }
  }

  private mapArrays(): Record<string, Float64Array> {
    if (!this.hasMaps) return {};
    const columns = this.running.flatMap((maps, tracer) =>
      Object.entries(maps.columns).map(([name, array]) => [`maps.${tracer}.${name}`, array]),
    );
    const { clock, greatest, leaps } = this;
    return { 'maps.time': clock, 'maps.greatest': greatest, 'maps.leaps': leaps, ...Object.fromEntries(columns) };
  }

  /** Stencils in every cell at every step would cost more than the run. At outputs they keep the maximum above the frames. */
  private fieldsNow(): Promise<GridField[]> {
    const { solver, setup } = this;
    const isExact = solver.steps === 0 || setup.schedule.outputSteps.includes(solver.steps);
    const sample = isExact ? solver.sample.bind(solver) : solver.sketch.bind(solver);
    return sampleOnGrid(sample, setup.problem.domain, setup.grid);
  }

  /** A resumed run takes some steps again, whose releases are on the maps already. */
  private async jumpsSinceLastLook(): Promise<[time: number, fields: GridField[]][]> {
    const { problem, grid } = this.setup;
    const way = problem.time.backward ? -1 : 1;
    const found: [number, GridField[]][] = [];
    for (const { time, sample } of this.solver.jumps.filter((jump) => jump.time > way * this.clock[0]))
      found.push([way * time, await sampleOnGrid(sample, problem.domain, grid)]);
    return found;
  }

  private enter(time: number, fields: readonly GridField[]): void {
    const [from] = this.clock;
    this.clock[0] = time;
    for (const [tracer, { values }] of fields.entries()) {
      this.greatest[tracer] = Math.max(this.greatest[tracer], ...finiteRange(values).map(Math.abs));
      if (this.running[tracer]) this.enterStep(tracer, from, time, values);
      else this.running[tracer] = new RunningMaps(this.setup.maps, time, values);
    }
  }

  private enterStep(tracer: number, from: number, to: number, values: Float64Array): void {
    const maps = this.running[tracer];
    if (to !== from && hasLeapt(maps.columns.last, values, this.greatest[tracer])) this.leaps[tracer]++;
    maps.enter(from, to, values);
  }

  private tellOfLeaps(): void {
    const remedy =
      this.setup.problem.time.step === undefined
        ? `Give a time.step shorter than the ${this.solver.settings.step} that was chosen.`
        : 'Shorten time.step, or leave it out.';
    this.notify(`output.maps: the field moves so far in one step that the maps miss what lies between. ${remedy}`);
  }
}
