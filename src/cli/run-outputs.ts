import { stat } from 'node:fs/promises';
import { finiteRange } from '../geometry/range.js';
import { cellCentres, FieldFile } from '../io/grid-file.js';
import { nextColourRange } from '../io/picture/colour-range.js';
import { encodePointArrays, encodePvd, type PointArray } from '../io/vtk.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';
import type { GridField } from '../scenario/simulation-types.js';
import type { Nodes } from '../transport/solver-types.js';
import { patchFile, replaceFile } from './files.js';
import { CHECKPOINT, numbered, type ResultFolder } from './run-folder.js';
import type { Journal } from './run-journal.js';
import { axisUnitsOf, fileStems, namesTracers, pictureTitle, timeUnitsOf, withUnits } from './run-labels.js';
import { mapPatches, mapVariables, writeMapPictures } from './run-maps.js';
import { Pictures } from './run-pictures.js';
import { NO_TIMINGS, type Profile } from './run-profile.js';
import { writeStations } from './run-stations.js';
import { type OutputRecord, rounded, summaryOf, type TracerRecord } from './run-summary.js';

function fieldFileOf(simulation: ScenarioSimulation): FieldFile {
  const { domain, geographic, sphere, scenario, setup } = simulation;
  const { grid, tracers } = setup;
  const named = namesTracers(simulation);
  return new FieldFile({
    x: cellCentres(domain.x, grid[0]),
    y: cellCentres(domain.y, grid[1]),
    geographic,
    sphere,
    axisUnits: axisUnitsOf(simulation),
    time: timeUnitsOf(simulation),
    maps: mapVariables(simulation),
    attributes: { title: scenario.title, comment: scenario.description },
    fields: Object.fromEntries(
      tracers.map(({ name, units }) => [name, named ? { long_name: name, units } : { units }]),
    ),
  });
}

/** Each tracer's values, and then its indicators. */
function pointArrays(simulation: ScenarioSimulation, nodes: readonly Nodes[]): PointArray[] {
  const { tracers } = simulation.setup;
  const indicator = (name: string): string => (namesTracers(simulation) ? `indicator of ${name}` : 'indicator');
  return [
    ...tracers.map(({ name, units }, k) => ({ name, units, values: nodes[k].values })),
    ...tracers.map(({ name }, k) => ({ name: indicator(name), values: nodes[k].indicators })),
  ];
}

/** Writes a run's files. A checkpoint comes after the files that it tells of, so a run can be cut anywhere. */
export class OutputWriter {
  private readonly field: FieldFile;
  private readonly pictures: Pictures;
  private readonly journal: Journal;

  constructor(
    private readonly simulation: ScenarioSimulation,
    private readonly folder: ResultFolder,
    private readonly profile: Profile,
    private readonly earlier?: Journal,
  ) {
    this.field = fieldFileOf(simulation);
    this.pictures = new Pictures(simulation);
    this.journal = earlier
      ? structuredClone(earlier)
      : {
          outputs: [],
          films: fileStems(simulation, 'frame').map((stem, k) => ({
            stem,
            range: finiteRange(simulation.nodesOf(simulation.tracers[k]).values),
          })),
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
    const { time } = simulation;
    const index = journal.outputs.length;
    const fields = await simulation.sampleGrids();
    const nodes = simulation.tracers.map((name) => simulation.nodesOf(name));
    const record = this.recordOf(fields);

    const triangles = nodes[0].triangles.subarray(0, 3 * nodes[0].wetTriangles);
    const vtu = encodePointArrays({ ...nodes[0], triangles }, pointArrays(simulation, nodes), time, simulation.sphere);
    await replaceFile(folder.file(numbered('nodes', index, 'vtu')), vtu);
    await this.writePictures(index, fields, nodes);
    const fieldPath = folder.file('field.nc');
    const values = fields.map((field) => field.values);
    if (index === 0) await replaceFile(fieldPath, this.field.encode([{ time, values }]));
    else await patchFile(fieldPath, this.field.append(index, time, values));
    const series = [...journal.outputs, record].map(({ time }, i) => ({ time, file: numbered('nodes', i, 'vtu') }));
    await replaceFile(folder.file('nodes.pvd'), encodePvd(series));
    journal.fieldBytes = (await stat(fieldPath)).size;
    journal.outputs.push(record);
    return record;
  }

  /** Brings the stations, the maps and the summary up to date, and then the checkpoint. `failure` is why the run cannot go on. */
  async save(failure?: string): Promise<void> {
    const { simulation, folder, journal, earlier, profile } = this;
    const { hasStations, hasMaps } = simulation.recorder;
    if (hasStations) await writeStations(simulation, folder);
    if (hasMaps && journal.outputs.length) await patchFile(folder.file('field.nc'), mapPatches(simulation, this.field));
    if (hasMaps && (simulation.done || failure)) await writeMapPictures(simulation, this.pictures, folder);
    Object.assign(journal, profile.addedTo(earlier ?? NO_TIMINGS, simulation.report()));
    await replaceFile(folder.file('summary.json'), summaryOf(simulation, journal, failure));
    await replaceFile(folder.file(CHECKPOINT), await simulation.checkpoint(journal));
  }

  private recordOf(fields: readonly GridField[]): OutputRecord {
    const { simulation } = this;
    const { time, steps: step, date, nodeCount: nodes } = simulation;
    const report = simulation.report();
    const tracers = simulation.tracers.map((name, k): [string, TracerRecord] => {
      const { range, mass } = report.tracers[name];
      return [name, { range, mass: { ...mass }, l1Error: simulation.errorOf(fields[k], k) ?? undefined }];
    });
    return { time, date: date ?? undefined, step, nodes, ...tracers[0][1], tracers: Object.fromEntries(tracers) };
  }

  private async writePictures(index: number, fields: readonly GridField[], nodes: readonly Nodes[]): Promise<void> {
    const { simulation, folder, journal } = this;
    const { points, count } = nodes[0];
    const land = simulation.land(points);
    const inWater = points.filter((_, i) => !land[i >> 1]);
    const title = pictureTitle(simulation, simulation.date ?? `t = ${rounded(simulation.time, 6)}`, `${count} nodes`);
    for (const [k, { values, encode }] of (await this.pictures.ofFrame(fields, nodes)).entries()) {
      const film = journal.films[k];
      film.range = nextColourRange(film.range, values);
      const valueLabel = withUnits(simulation.setup.tracers[k]);
      const png = encode({ range: film.range, nodes: inWater, title, valueLabel });
      await replaceFile(folder.file(numbered(film.stem, index, 'png')), png);
    }
  }
}
