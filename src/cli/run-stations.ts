import { csvHeader, csvRows } from '../io/csv.js';
import { encodeSeries } from '../io/picture/series.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';
import type { StationSeries } from '../scenario/simulation-types.js';
import { replaceFile } from './files.js';
import { type ResultFolder, STATION_PLOT, STATION_TABLE } from './run-folder.js';
import { namesTracers, pictureTitle, timeAxisOf, withUnits } from './run-labels.js';

/** Rows formatted at once, since a string cannot hold every table. */
const ROWS = 4096;

function* table(simulation: ScenarioSimulation, series: readonly StationSeries[]): Generator<string> {
  const { stations, velocityFile } = simulation.setup;
  const columns = Object.keys(stations).flatMap((station) =>
    simulation.tracers.map((tracer, k) => ({
      name: namesTracers(simulation) ? `${station}.${tracer}` : station,
      values: series[k].values[station],
    })),
  );
  const dated = velocityFile?.epoch ? velocityFile : undefined;
  yield csvHeader(['time', ...(dated ? ['date'] : []), ...columns.map(({ name }) => name)]);
  for (let first = 0; first < series[0].times.length; first += ROWS) {
    const times = series[0].times.subarray(first, first + ROWS);
    const dates = dated ? [Array.from(times, (time) => dated.dateAt(time) ?? '')] : [];
    yield csvRows([times, ...dates, ...columns.map(({ values }) => values.subarray(first, first + ROWS))]);
  }
}

function plot(simulation: ScenarioSimulation, series: readonly StationSeries[]): Uint8Array {
  const { label, span, scaled } = timeAxisOf(simulation);
  return encodeSeries({
    title: pictureTitle(simulation, 'time series at the stations'),
    times: series[0].times.map(scaled),
    span,
    timeLabel: `Time${label}`,
    names: Object.keys(simulation.setup.stations),
    panels: simulation.setup.tracers.map((tracer, k) => ({
      label: withUnits(tracer),
      lines: Object.values(series[k].values),
    })),
  });
}

/** The plot comes first, since the folder takes a table without it for the user's own. */
export async function writeStations(simulation: ScenarioSimulation, folder: ResultFolder): Promise<void> {
  const series = simulation.tracers.map((name) => simulation.stations(name));
  await replaceFile(folder.file(STATION_PLOT), plot(simulation, series));
  await replaceFile(folder.file(STATION_TABLE), table(simulation, series));
}
