import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { NetCDFReader } from 'netcdfjs';
import { beforeAll, expect, test } from 'vitest';
import { currentsFile } from '../scenario/fixtures.js';
import { runCommand } from '../support/command.js';
import { scratchDirectory } from '../support/paths.js';

const HOUR = 3600;
const SCENARIO = {
  velocity: { file: 'currents.nc' },
  depth: 5,
  tracers: {
    oil: { releases: [{ at: [11, 60], radius: 15_000, mass: 1000 }], halfLife: 6 * HOUR },
    salt: { initial: 35, units: 'g kg-1' },
  },
  form: 'advective',
  time: { end: 6 * HOUR, step: HOUR },
  nodes: { max: 800 },
  output: {
    times: [3 * HOUR],
    grid: [32, 16],
    stations: { buoy: [11.2, 60], 'pier, north': [11, 60.8] },
    maps: ['max', 'mean', { arrival: 1e-7 }],
  },
};
const ARGUMENTS = ['run', 'spill.json', '--out', '.', '--backend', 'cpu'];

/** The oil in kg m-3, as it drifts east at 0.5 m/s along 60 N, where a degree is 55,597 m. */
function oil(longitude: number, t: number): number {
  const peak = 1000 / (5 * Math.PI * 15_000 ** 2);
  return peak * 0.5 ** (t / (6 * HOUR)) * Math.exp(-((((longitude - 11) * 55_597 - 0.5 * t) / 15_000) ** 2));
}

function project(): string {
  const folder = scratchDirectory();
  writeFileSync(join(folder, 'currents.nc'), currentsFile());
  writeFileSync(join(folder, 'spill.json'), JSON.stringify(SCENARIO));
  return folder;
}

let cwd: string;
let printed: string;
const read = (name: string) => readFileSync(join(cwd, name));

beforeAll(async () => {
  cwd = project();
  const { status, stderr } = await runCommand(ARGUMENTS, { cwd });
  expect(status, stderr).toBe(0);
  printed = stderr;
});

test('field.nc and the nodes have each tracer with its units, and the maps go on past the last output', () => {
  const file = new NetCDFReader(read('field.nc'));
  const attributes = (name) =>
    Object.fromEntries(file.variables.find((each) => each.name === name).attributes.map((a) => [a.name, a.value]));
  expect(['oil', 'salt', 'salt_max', 'oil_mean', 'oil_arrival'].map(attributes)).toMatchObject([
    { units: 'kg m-3' },
    { units: 'g kg-1' },
    { units: 'g kg-1', cell_methods: 'time: maximum' },
    { units: 'kg m-3', cell_methods: 'time: mean' },
    { units: 'seconds since 2024-03-01 06:00:00' },
  ]);
  const [salt, saltMean, arrival] = ['salt', 'salt_mean', 'oil_arrival'].map((name) =>
    file.getDataVariable(name).flat(),
  );
  expect([salt[0], saltMean[0]]).toEqual([expect.closeTo(35, 6), expect.closeTo(35, 6)]);
  expect(Math.min(salt[31], saltMean[31], arrival[31], arrival[0])).toBeGreaterThan(1e36);
  const [frame, mean] = ['oil', 'oil_mean'].map((name) => file.getDataVariable(name).flat());
  const sum = (values) => values.reduce((total, value) => total + (value < 1e36 ? value : 0), 0);
  // The mean of 2^-t over one half-life, against its value halfway.
  expect(sum(mean) / sum(frame)).toBeCloseTo(0.5 / Math.LN2 / Math.SQRT1_2, 1);
  expect(String(read('nodes-0000.vtu'))).toMatch(/Name="oil"[^<]*<[^>]*UNITS_LABEL[^>]*>kg m-3<.*Name="salt"/s);
});

test('stations.csv has a dated row for each step', () => {
  const [header, ...lines] = String(read('stations.csv')).trim().split('\n');
  expect(header).toBe('time,date,buoy.oil,buoy.salt,"pier, north.oil","pier, north.salt"');
  const rows = lines.map((line) => line.split(','));
  expect([rows.length, ...rows[6].slice(0, 2)]).toEqual([7, '21600', '2024-03-01T12:00:00Z']);
  for (const [time, , atBuoy, salt] of rows) {
    expect(atBuoy / oil(11.2, Number(time))).toBeCloseTo(1, 1);
    expect(Number(salt)).toBeCloseTo(35, 6);
  }
});

test('the summary and the printed lines have a budget for each tracer', () => {
  const { tracers, outputs, mass } = JSON.parse(String(read('summary.json')));
  expect(mass).toEqual(tracers.oil.mass);
  expect([mass.released / 1000, mass.current / 500]).toEqual([expect.closeTo(1, 2), expect.closeTo(1, 1)]);
  expect(outputs[0].tracers.salt.range[1]).toBeCloseTo(35, 6);
  expect(printed).toMatch(/nodes\n {2}oil from .* \+ released 1000 - sources 29\d .*\n {2}salt from 35 to 35/);
});

test('there is a picture of each, and --overwrite knows them all', async () => {
  const pictures = readdirSync(cwd).filter((name) => name.endsWith('.png'));
  const maps = ['oil', 'salt'].flatMap((name) => ['arrival', 'max', 'mean'].map((kind) => `map-${name}-${kind}.png`));
  expect(pictures.sort()).toEqual(['frame-oil-0000.png', 'frame-salt-0000.png', ...maps, 'stations.png']);
  expect(new Set(decode(read('stations.png')).data).size).toBeGreaterThan(100);

  const other = project();
  for (const name of [...pictures, 'stations.csv']) writeFileSync(join(other, name), '');
  const plain = { velocity: SCENARIO.velocity, initial: 1, time: { end: 1, step: 1 }, output: { times: [1] } };
  writeFileSync(join(other, 'spill.json'), JSON.stringify(plain));
  expect((await runCommand([...ARGUMENTS, '--overwrite'], { cwd: other })).status).toBe(0);
  expect(readdirSync(other).filter((name) => /png|csv/.test(name))).toEqual(['frame-0000.png']);
});

test("the user's own stations.csv is never replaced", async () => {
  const folder = project();
  writeFileSync(join(folder, 'stations.csv'), 'mine');
  const { status, stderr } = await runCommand([...ARGUMENTS, '--overwrite'], { cwd: folder });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/stations.csv is not from a run.*Move it/)]);
  expect(readFileSync(join(folder, 'stations.csv'), 'utf8')).toBe('mine');
});
