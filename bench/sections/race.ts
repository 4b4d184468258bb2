import type { Bench } from '../bench.js';
import { GridPeer } from '../grid.js';
import { RACES, type RaceName } from '../jobs/race.js';
import { count, percent, ratio, seconds, table } from '../markdown.js';

const GOALS: Readonly<Record<RaceName, number>> = { gyre: 0.004, vortex: 0.2 };
/** Each size takes about half as long again as the last. */
const GRID_ROWS = Array.from({ length: 18 }, (_, k) => 2 * Math.round(48 * 1.15 ** k));
const NODE_BUDGETS = Array.from({ length: 17 }, (_, k) => 100 * Math.round(9 * 1.3 ** k));
const REFERENCE_ROWS = 640;
/** A usual wait for a readback in a browser. */
const ROUND_TRIP_SECONDS = 0.003;

interface Finish<Run> {
  readonly size: number;
  readonly error: number;
  readonly run: Run;
}

/** The first size that reaches the goal, or else the last one tried. */
async function firstWithin<Run extends { values: number[] }>(
  sizes: readonly number[],
  goal: number,
  exact: readonly number[],
  solve: (size: number) => Promise<Run | undefined>,
): Promise<Finish<Run> | undefined> {
  const total = exact.reduce((sum, value) => sum + Math.abs(value), 0);
  let last: Finish<Run> | undefined;
  for (const size of sizes) {
    const run = await solve(size);
    if (!run) break;
    last = { size, run, error: exact.reduce((sum, value, k) => sum + Math.abs(run.values[k] - value), 0) / total };
    if (last.error <= goal) break;
  }
  return last;
}

/** The vortex brings its disc home. */
function disc([nx, ny]: readonly number[]): number[] {
  return Array.from({ length: nx * ny }, (_, k) =>
    Number(Math.hypot(((k % nx) + 0.5) / nx - 0.5, (Math.floor(k / nx) + 0.5) / ny - 0.75) <= 0.15),
  );
}

export async function race(bench: Bench): Promise<void> {
  const peer = await GridPeer.build();
  if (!peer) return console.error('There is no C compiler named cc, so the race with the uniform grid is left out.');
  const row = table(
    'Time to a given error',
    'Each solver takes the first of a ladder of sizes that reaches the error. Host time is that in which no readback is ' +
      'awaited. With 3 ms for each round trip it gives the time of a free GPU, which is a bound and no measurement.',
    ['Problem', 'Solver', 'Size', 'Error', 'Time', 'Against the grid', 'Steps', 'Round trips', 'Host time', 'Free GPU'],
  );
  try {
    for (const name of ['gyre', 'vortex'] as const) {
      const { grid } = RACES[name].output;
      const title = `\`${name}\` to ${percent(GOALS[name])}`;
      const exact = name === 'gyre' ? (await peer.solve(name, REFERENCE_ROWS, grid)).values : disc(grid);
      const uniform = await firstWithin(GRID_ROWS, GOALS[name], exact, (rows) => peer.solve(name, rows, grid));
      const toBeat = uniform?.run.seconds ?? Number.NaN;
      row(title, 'uniform grid', `${count(uniform?.size)} rows`, percent(uniform?.error), seconds(toBeat), ratio(1));

      let budgets = NODE_BUDGETS;
      for (const backend of bench.backends().filter((asked) => asked !== 'auto')) {
        const finish = await firstWithin(budgets, GOALS[name], exact, (nodes) =>
          bench.measure('race', { name, nodes, backend }),
        );
        if (!finish) continue;
        const { size, error, run } = finish;
        budgets = budgets.filter((nodes) => nodes >= size);
        const bound = run.hostSeconds + ROUND_TRIP_SECONDS * run.roundTrips;
        const device = [count(run.roundTrips), seconds(run.hostSeconds), `${seconds(bound)}, ${ratio(toBeat / bound)}`];
        const times = [seconds(run.seconds), ratio(toBeat / run.seconds), count(run.steps)];
        row(title, backend, `${count(size)} nodes`, percent(error), ...times, ...(backend === 'webgpu' ? device : []));
      }
    }
  } finally {
    await peer.remove();
  }
}
