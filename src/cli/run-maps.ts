import type { FieldFile } from '../io/grid-file.js';
import type { NetcdfAttributes, Patch } from '../io/netcdf-writer.js';
import { colourRange } from '../io/picture/colour-range.js';
import { sampleOnGrid } from '../scenario/grid.js';
import { type MapKind, mapKinds } from '../scenario/observations.js';
import type { PosedTracer } from '../scenario/pose.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';
import { replaceFile } from './files.js';
import type { ResultFolder } from './run-folder.js';
import { fileStems, pictureTitle, timeAxisOf, timeUnitsOf, withUnits } from './run-labels.js';
import type { Pictures } from './run-pictures.js';
import { rounded } from './run-summary.js';

const STATISTICS = { max: 'maximum', mean: 'mean' } as const;

function meaning({ setup }: ScenarioSimulation, { name, units }: PosedTracer, kind: MapKind): string {
  if (kind !== 'arrival') return `${STATISTICS[kind]} of ${name} over the run`;
  return `arrival of ${name} at ${rounded(setup.maps.arrival ?? 0, 6)}${units ? ` ${units}` : ''}`;
}

/** The names and attributes of the maps in field.nc. */
export function mapVariables(simulation: ScenarioSimulation): Record<string, NetcdfAttributes> {
  const { tracers, maps } = simulation.setup;
  const variables = tracers.flatMap((tracer) =>
    mapKinds(simulation.setup.maps).map((kind) => {
      const own =
        kind === 'arrival'
          ? { ...timeUnitsOf(simulation), threshold: maps.arrival }
          : { units: tracer.units, cell_methods: `time: ${STATISTICS[kind]}` };
      return [`${tracer.name}_${kind}`, { long_name: meaning(simulation, tracer, kind), ...own }];
    }),
  );
  return Object.fromEntries(variables);
}

/** What brings the maps in field.nc up to date. */
export function mapPatches(simulation: ScenarioSimulation, file: FieldFile): Patch[] {
  return simulation.tracers.flatMap((name) => {
    const maps = simulation.maps(name);
    return mapKinds(simulation.setup.maps).map((kind) => file.map(`${name}_${kind}`, maps[kind] as Float64Array));
  });
}

/** Water that the tracer never reaches is left blank, to tell it from land. */
async function arrivalValues(simulation: ScenarioSimulation, times: Float64Array): Promise<Float64Array> {
  const { domain, setup } = simulation;
  const [land] = await sampleOnGrid((points) => [Float64Array.from(simulation.land(points))], domain, setup.grid);
  const { scaled } = timeAxisOf(simulation);
  return times.map((time, cell) => (Number.isNaN(time) && !land.values[cell] ? Infinity : scaled(time)));
}

export async function writeMapPictures(
  simulation: ScenarioSimulation,
  pictures: Pictures,
  folder: ResultFolder,
): Promise<void> {
  const stems = fileStems(simulation, 'map');
  const maps: { tracer: PosedTracer; kind: MapKind; stem: string; grid: Float64Array }[] = [];
  for (const [k, tracer] of simulation.setup.tracers.entries()) {
    const recorded = simulation.maps(tracer.name);
    for (const kind of mapKinds(simulation.setup.maps)) {
      const values = recorded[kind] as Float64Array;
      const grid = kind === 'arrival' ? await arrivalValues(simulation, values) : values;
      maps.push({ tracer, kind, stem: stems[k], grid });
    }
  }
  for (const [i, { values, encode }] of (await pictures.ofGrids(maps.map(({ grid }) => grid))).entries()) {
    const { tracer, kind, stem } = maps[i];
    const bar =
      kind === 'arrival'
        ? { valueLabel: `Arrival${timeAxisOf(simulation).label}` }
        : { range: colourRange(values), valueLabel: withUnits(tracer) };
    const title = pictureTitle(simulation, meaning(simulation, tracer, kind));
    await replaceFile(folder.file(`${stem}-${kind}.png`), encode({ title, ...bar }));
  }
}
