import { stat } from 'node:fs/promises';
import type { Interval } from '../geometry/domain.js';
import { finiteRange } from '../geometry/range.js';
import { cellCentres, FieldFile } from '../io/grid-file.js';
import { encodeMap, mapResolution } from '../io/picture/index.js';
import { encodePvd, encodeVtu } from '../io/vtk.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';
import type { GridField } from '../scenario/simulation-types.js';
import type { Snapshot } from '../scenario/snapshot.js';
import type { Nodes } from '../transport/solver-types.js';
import { patchFile, replaceFile } from './files.js';
import { CHECKPOINT, type ResultFolder } from './run-folder.js';
import { NO_TIMINGS, type Profile, type Timings } from './run-profile.js';
import { type OutputRecord, rounded, summaryOf } from './run-summary.js';

/** A colour bar widens only when the field leaves it by this fraction, so that a film does not flicker. */
const RANGE_SLACK = 0.02;
const AXIS_UNITS = new Map<number | undefined, string>([
  [1, 'm'],
  [1000, 'km'],
]);

/** What the command has written so far. It is kept in the checkpoint. */
export interface Journal extends Timings {
  outputs: OutputRecord[];
  colourRange: Interval;
  /** The size of field.nc with those outputs in it. */
  fieldBytes: number;
}

function numbered(stem: string, index: number, extension: string): string {
  return `${stem}-${String(index).padStart(4, '0')}.${extension}`;
}

function fieldFileOf({ domain, geographic, scenario, setup }: ScenarioSimulation): FieldFile {
  const { grid, velocityFile } = setup;
  const epoch = velocityFile?.epoch;
  const since = epoch?.date.replace('T', ' ').replace(/Z$/, '');
  return new FieldFile({
    x: cellCentres(domain.x, grid[0]),
    y: cellCentres(domain.y, grid[1]),
    geographic,
    axisUnits: AXIS_UNITS.get(velocityFile?.grid.metresPerUnit),
    time: epoch ? { units: `seconds since ${since}`, calendar: epoch.calendar } : velocityFile && { units: 's' },
    attributes: { title: scenario.title, comment: scenario.description },
  });
}

/** The journal in a checkpoint, if the files that it tells of are still there. */
export async function journalOf(snapshot: Snapshot, folder: ResultFolder): Promise<Journal> {
  const journal = snapshot.about.journal as Journal | undefined;
  if (!journal) return snapshot.refuse('it was written by the library, not by this command');
  if (journal.outputs.length === 0) return journal;
  const present = new Set(await folder.results());
  const written = journal.outputs.flatMap((_, i) => [numbered('nodes', i, 'vtu'), numbered('frame', i, 'png')]);
  const missing = ['field.nc', ...written].find((name) => !present.has(name));
  if (missing) snapshot.refuse(`${missing} was written before it and is gone`);
  if ((await stat(folder.file('field.nc'))).size < journal.fieldBytes) snapshot.refuse('field.nc has been cut short');
  return journal;
}

/** Writes a run's files. A checkpoint comes after the files that it tells of, so a run can be cut anywhere. */
export class OutputWriter {
  private readonly field: FieldFile;
  private readonly journal: Journal;

  constructor(
    private readonly simulation: ScenarioSimulation,
    private readonly folder: ResultFolder,
    private readonly profile: Profile,
    private readonly earlier?: Journal,
  ) {
    this.field = fieldFileOf(simulation);
    this.journal = earlier
      ? structuredClone(earlier)
      : {
          outputs: [],
          colourRange: finiteRange(simulation.nodes.values),
          fieldBytes: 0,
          ...NO_TIMINGS,
        };
  }

  /** True at an output time that has not been written yet. */
  get due(): boolean {
    return this.simulation.setup.schedule.outputSteps[this.journal.outputs.length] === this.simulation.steps;
  }

  async writeOutput(): Promise<OutputRecord> {
    const { simulation, folder, journal } = this;
    const { time, steps: step, date, nodes } = simulation;
    const index = journal.outputs.length;
    const field = await simulation.sampleGrid();
    const range = finiteRange(nodes.values);
    const { mass } = simulation.report();
    const l1Error = simulation.errorOf(field) ?? undefined;
    const record = { time, date: date ?? undefined, step, nodes: nodes.count, range, mass: { ...mass }, l1Error };

    await replaceFile(folder.file(numbered('nodes', index, 'vtu')), encodeVtu(nodes, time));
    await replaceFile(folder.file(numbered('frame', index, 'png')), await this.picture(field, nodes, range));
    const fieldPath = folder.file('field.nc');
    if (index === 0) await replaceFile(fieldPath, this.field.encode([{ time, values: field.values }]));
    else await patchFile(fieldPath, this.field.append(index, time, field.values));
    const series = [...journal.outputs, record].map(({ time }, i) => ({ time, file: numbered('nodes', i, 'vtu') }));
    await replaceFile(folder.file('nodes.pvd'), encodePvd(series));
    journal.fieldBytes = (await stat(fieldPath)).size;
    journal.outputs.push(record);
    return record;
  }

  /** Writes the summary, and then the checkpoint. `failure` is why the run cannot go on. */
  async save(failure?: string): Promise<void> {
    const { simulation, folder, journal, earlier, profile } = this;
    Object.assign(journal, profile.addedTo(earlier ?? NO_TIMINGS, simulation.report()));
    await replaceFile(folder.file('summary.json'), summaryOf(simulation, journal, failure));
    await replaceFile(folder.file(CHECKPOINT), await simulation.checkpoint(journal));
  }

  private async picture(field: GridField, nodes: Nodes, [low, high]: Interval): Promise<Uint8Array> {
    const { simulation, journal } = this;
    const { domain, geographic, scenario, date, time } = simulation;
    const [least, most] = journal.colourRange;
    const slack = RANGE_SLACK * (most - least);
    journal.colourRange = [low < least - slack ? low : least, high > most + slack ? high : most];
    // Sampling every pixel would cost more than most runs, and half as many a side look the same.
    const [nx, ny] = mapResolution(domain, geographic).map((pixels) => Math.ceil(pixels / 2));
    const { x, y, values } =
      field.x.length >= nx && field.y.length >= ny ? field : await simulation.sampleGrid([nx, ny]);
    const size = [x.length, y.length] as const;
    const title = [scenario.title?.slice(0, 40), date ?? `t = ${rounded(time, 6)}`, `${nodes.count} nodes`]
      .filter(Boolean)
      .join(', ');
    const range = journal.colourRange;
    return encodeMap({ domain, size, values, range, nodes: nodes.points, title, valueLabel: 'u', geographic });
  }
}
