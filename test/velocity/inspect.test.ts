import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { starterScenario } from '../../src/io/velocity/index.js';
import { checkScenario } from '../../src/scenario/check.js';
import { runCommand } from '../support/command.js';
import { scratchDirectory } from '../support/paths.js';
import { axis, classic, clean, field, netcdf4, open, pair, SPEED, steps } from './files.js';

const layered = clean({
  depth: axis([30, 2], { units: 'm' }),
  ...pair({
    dimensions: 'time depth lat lon',
    store: (value, { lon }) => (lon === 6 ? Number.NaN : 100 * value),
    attributes: { units: 'cm/s' },
  }),
});

function folderWith(files) {
  const cwd = scratchDirectory();
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(cwd, name), contents);
  return { cwd };
}

test('the report lists the variables and every decision, and no text of the file acts on the terminal', async () => {
  const folder = folderWith({ 'a.nc': classic(layered, { attributes: { title: 'Bay\x1b[2J' } }) });
  const { status, stdout } = await runCommand(['inspect', 'a.nc'], folder);
  expect(status).toBe(0);
  expect(stdout).not.toContain('\x1b');
  for (const line of [
    'a.nc: NetCDF-3 classic',
    'u float32 time 3, depth 2, lat 5, lon 7 eastward_sea_water_velocity [cm/s]',
    'variables "u" and "v"',
    'units "u" is in cm/s, converted to m/s',
    'level warning: Index 1 of "depth" (2 m), the nearest the surface of 2',
    'grid Rectilinear, 7 x 5 points, spaced 0.5 by 0.25',
    'direction The components point east and north',
    'land 14% of the domain',
    'time 3 records, 6 h apart, from 2024-02-28T12:00:00Z to 2024-02-29T00:00:00Z',
    'domain By default, longitude 10 to 13, latitude 50 to 51',
    '"select": {"depth": 1}',
  ]) {
    expect(stdout.replace(/\s+/g, ' ')).toContain(line);
  }
});

test('the scenario keeps the flags, and runs as it is printed', async () => {
  const folder = folderWith({
    'u.nc': netcdf4({ ...layered, v: undefined }),
    'v.nc': classic({ ...layered, u: undefined }),
  });
  const flags = ['--scenario', '--select', 'depth=0', '--units', 'mm/s', '--domain', '10.5,12,50,51'];
  const { stdout, stderr } = await runCommand(['inspect', 'u.nc', 'v.nc', ...flags], folder);
  const scenario = JSON.parse(stdout);
  expect(stderr).toMatch(/^warning: "u" is in mm\/s, as asked; the file says "cm\/s"/);
  expect(scenario).toMatchObject({
    velocity: { units: 'mm/s', select: { depth: 0 } },
    domain: { x: [10.5, 12], y: [50, 51] },
  });
  writeFileSync(join(folder.cwd, 's.json'), JSON.stringify({ ...scenario, nodes: { max: 600 } }));
  const result = await runCommand(['run', 's.json', '--out', 'out', '--backend', 'cpu'], folder);
  expect(result.status, result.stderr).toBe(0);
  expect(existsSync(join(folder.cwd, 'out/frame-0004.png'))).toBe(true);
});

test('a table gives the initial field, alone or in a flow', async () => {
  const rows = steps(0, 1, 30).map((k) => `S${k},${50 + (k % 5) / 4},${10 + Math.floor(k / 5) / 2},${k}`);
  const folder = folderWith({ 'a.nc': classic(clean()), 't.csv': ['site,lat,lon,salt', ...rows].join('\n') });
  for (const files of [['t.csv'], ['a.nc', 't.csv']]) {
    const scenario = checkScenario(JSON.parse((await runCommand(['inspect', ...files, '--scenario'], folder)).stdout));
    expect(scenario.initial).toMatchObject({ coords: ['lon', 'lat'], value: 'salt' });
    expect(scenario.releases).toBeUndefined();
    expect('velocity' in scenario).toBe(files.length === 2);
  }
});

test.each([
  [['none.nc'], /none\.nc: there is no such file/, ''],
  [['cut.nc'], /cut\.nc is truncated/, ''],
  [['a.nc', '--x', 'w'], /--x: there is no field "w"/, 'NetCDF-3 classic'],
  [['a.nc', '--select', 'depth'], /such as depth=2/, ''],
])('inspect %j exits with 2 and one message', async (args, message, listing) => {
  const folder = folderWith({ 'a.nc': classic(clean()), 'cut.nc': classic(clean()).subarray(0, 900) });
  const { status, stdout, stderr } = await runCommand(['inspect', ...args], folder);
  expect([status, stderr, stdout]).toEqual([2, expect.stringMatching(message), expect.stringContaining(listing)]);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test.each([
  ['a flume of centimetres', 0.01, 0.3, [0, 0.5]],
  ['an ocean, far from the origin', 5e4, 0.1, [0, 3e7]],
  ['still water', 1, 0, [0]],
  ['records a second apart', 1e3, 1, [0, 1]],
])(
  'the starter for %s is valid, stays within the records and releases its patch in water',
  async (_, spacing, speed, times) => {
    const metres = axis(steps(100 * spacing, spacing, 30), { units: 'm' });
    const component = (value) => field('time y x', ({ x, y }) => (x + y < 40 ? Number.NaN : value), SPEED);
    const velocity = await open({
      time: axis(times, { units: 's' }),
      y: metres,
      x: metres,
      u: component(speed),
      v: component(0),
    });
    const { time, releases, diffusion, depth } = checkScenario(await starterScenario(velocity, ['a.nc']));
    velocity.checkSpan(0, time.end);
    const [x, y] = releases[0].at.map((centre) => centre / spacing - 100);
    // Okubo's relation in metres and seconds.
    expect(diffusion / (2.055e-4 * spacing ** 1.15)).toBeCloseTo(1, 1);
    expect(depth).toBeLessThanOrEqual(Math.min(10, 3 * spacing));
    expect([x + y > 40, x < 29, y < 29]).toEqual([true, true, true]);
  },
);

test('the starter ends before small eddies shred its patch', async () => {
  const km = axis(steps(0, 1, 120), { units: 'km' });
  const endWith = async (swirl) => {
    const u = field('y x', ({ y }) => 1 + swirl * Math.sin(y), SPEED);
    const v = field('y x', ({ x }) => swirl * Math.cos(x), SPEED);
    return (await starterScenario(await open({ y: km, x: km, u, v }), ['a.nc'])).time.end;
  };
  // The eddies turn over in about 2,000 s, and the mean flow takes 119,000 s to cross.
  expect(await endWith(0)).toBeGreaterThan(20_000);
  expect(await endWith(0.5)).toBeLessThan(4 * 2000);
});

test('the starter diffuses more in a sheared flow', async () => {
  const km = axis(steps(0, 1, 20), { units: 'km' });
  const [u, v] = [({ y }) => 0.1 * y, () => 0].map((component) => field('y x', component, SPEED));
  const { diffusion } = await starterScenario(await open({ y: km, x: km, u, v }), ['a.nc']);
  expect(diffusion).toBe(20); // 0.2 (1000 m)^2 1e-4 / s
});
