import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { decode } from 'fast-png';
import { NetCDFReader } from 'netcdfjs';
import { describe, expect, test, vi } from 'vitest';
import { describeFailure } from '../../src/cli/failure.js';
import { registerInterpolate } from '../../src/cli/interpolate.js';
import { createInterpolator } from '../../src/interpolate/index.js';
import { ROOT, samplePath, scratchDirectory } from '../support/paths.js';

const SITES = Array.from({ length: 30 }, (_, i) => [4 * ((i * 0.7548776662) % 1), 2 * ((i * 0.569840291) % 1)]);
const plane = (x, y) => 1 + 2 * x - 3 * y;
const wave = (x, y) => Math.sin(x) * Math.cos(y);
const table = (header, row) => [header, ...SITES.map(([x, y], i) => row(x, y, i).join())].filter(Boolean).join('\n');
const PLANE = table('x,y,z', (x, y) => [x, y, plane(x, y)]);
const WAVE = table('x,y,z', (x, y) => [x, y, wave(x, y)]);
const near = (rows) => rows.map((row) => row.map((value) => (Number.isNaN(value) ? value : expect.closeTo(value, 8))));

/** Runs the command in this process, in a folder that holds `files`. */
async function interpolate(line, files, folder = scratchDirectory()) {
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  const output = { stdout: '', stderr: '', status: 0 };
  const spies = ['stdout', 'stderr'].map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((text, done) => {
      output[stream] += text;
      done?.();
      return true;
    }),
  );
  const program = new Command().exitOverride().configureOutput({ outputError() {} });
  registerInterpolate(program);
  process.chdir(folder);
  try {
    await program.parseAsync(['interpolate', '--backend', 'cpu', ...line.split(' ')], { from: 'user' });
  } catch (error) {
    const { message, exitCode } = describeFailure(error);
    Object.assign(output, { stderr: output.stderr + message, status: exitCode });
  } finally {
    process.chdir(ROOT);
    for (const spy of spies) spy.mockRestore();
  }
  const [header, ...lines] = output.stdout.trimEnd().split('\n');
  const read = (name) => readFileSync(join(folder, name));
  return { ...output, header, rows: lines.map((row) => row.split(',').map(Number)), folder, read };
}

describe('results', () => {
  test('are those of the library to the last digit, with every option passed on', async () => {
    const line = 'd --at q --kernel gaussian --epsilon 1.5 --degree -1 --smoothing 0.01 --neighbors 12 --scale 2,1';
    const { header, rows } = await interpolate(line, { d: WAVE, q: 'name;Y;X\na;0,1;2,5' });
    const options = { kernel: 'gaussian', epsilon: 1.5, degree: -1, smoothing: 0.01, neighbors: 12, scale: [2, 1] };
    const fit = await createInterpolator(
      SITES,
      SITES.map(([x, y]) => wave(x, y)),
      { ...options, backend: 'cpu' },
    );
    expect(header).toBe('x,y,z');
    expect(rows).toEqual([[2.5, 0.1, ...(await fit.evaluate([[2.5, 0.1]]))]]);
    fit.dispose();
  });

  test('on a grid have x fastest, and derivatives after the values', async () => {
    const d = table('x,y,a (m),b', (x, y) => [x, y, plane(x, y), x * x + 2 * y * y]);
    const line = 'd --grid 2x2 --bounds 1,3,-1,1 --kernel quintic --gradient --laplacian';
    const { header, rows } = await interpolate(line, { d });
    expect(header).toBe('x,y,a (m),b,a_dx,a_dy,b_dx,b_dy,a_laplacian,b_laplacian');
    const corners = [
      [1, -1],
      [3, -1],
      [1, 1],
      [3, 1],
    ];
    expect(rows).toEqual(
      near(corners.map(([x, y]) => [x, y, plane(x, y), x * x + 2 * y * y, 2, -3, 2 * x, 4 * y, 0, 6])),
    );
  });

  test('in NetCDF are in place across batches', async () => {
    const d = table('lat,lon,a (K),b', (x, y) => [y, x, plane(x, y), x]);
    const file = new NetCDFReader((await interpolate('d --grid 300x250 --out new/g.nc', { d })).read('new/g.nc'));
    const [lon, lat, a, b] = ['lon', 'lat', 'a', 'b'].map((name) => file.getDataVariable(name));
    expect([lon.length, lat.length, a.length]).toEqual([300, 250, 75_000]);
    const errors = a.map(
      (value, i) => Math.abs(value - plane(lon[i % 300], lat[Math.floor(i / 300)])) + Math.abs(b[i] - lon[i % 300]),
    );
    expect(errors.every((error) => error < 1e-9)).toBe(true);
    expect(file.variables.map(({ attributes }) => attributes.find(({ name }) => name === 'units')?.value)).toEqual([
      'degrees_east',
      'degrees_north',
      'K',
      undefined,
    ]);
  });

  test('at points go to NetCDF as well', async () => {
    const file = new NetCDFReader((await interpolate('d --at q --out p.nc', { d: PLANE, q: '1 1\n2 0' })).read('p.nc'));
    expect(['x', 'y', 'z'].map((name) => file.getDataVariable(name))).toEqual(
      near([
        [1, 2],
        [1, 0],
        [0, 5],
      ]),
    );
  });

  test('in a picture have north up, whichever coordinate comes first', async () => {
    const d = table('lat,lon,z', (x, y) => [y, x, wave(x, y)]);
    const usual = await interpolate('d --grid 40x20 --out m.png --show-sites --kernel linear', { d });
    const swapped = await interpolate('d --coords lat,lon --grid 20x40 --out m.png --show-sites --kernel linear', {
      d,
    });
    const [a, b] = [usual, swapped].map(({ read }) => decode(read('m.png')));
    expect(a.width).toBeGreaterThan(1.5 * a.height);
    expect(a.data.every((level, i) => Math.abs(level - b.data[i]) < 5)).toBe(true);
  });

  test('in a picture have no spike between two close sites, unless the user chose the fit', async () => {
    const d = `${WAVE}\n2,1,1\n2.001,1,-1`;
    const draw = async (flags) => (await interpolate(`d --grid 30x15 ${flags}`, { d })).stderr;
    const overshoot = /spans .* and its data only/;
    expect(await draw('--out m.png')).not.toMatch(overshoot);
    for (const flags of ['--out m.png --smoothing 0', '--out m.nc']) expect(await draw(flags)).toMatch(overshoot);
  });

  test('far from the data are left out on request, and warned of otherwise', async () => {
    const files = { d: PLANE, q: 'x,y\n1,1\n50,1' };
    expect((await interpolate('d --at q --max-distance 1', files)).rows).toEqual(
      near([
        [1, 1, 0],
        [50, 1, Number.NaN],
      ]),
    );
    expect((await interpolate('d --at q', files)).stderr).toMatch(
      /q, row 3: "x" is 50, far outside[\s\S]*spans .* to 98,/,
    );
  });
});

describe('columns', () => {
  test.each([
    ['one dimension', 't,v\n0,1\n1,3\n3,7', 't\n2', 't,v', [2, 5]],
    ['three', table('x,y,z,v', (x, y) => [x, y, x * y, x - x * y]), 'z,y,x\n1,1,3', 'x,y,z,v', [3, 1, 1, 2]],
    ['the names that both tables share', table('v,p,q', (x, y) => [plane(x, y), x, y]), 'q,p\n0,2', 'p,q,v', [2, 0, 5]],
    ['no headers', table('', (x, y) => [x, y, plane(x, y)]), '2 0', 'x,y,value', [2, 0, 5]],
    ['points with a column of true values', PLANE, 'x,y,z\n2,0,99', 'x,y,z', [2, 0, 5]],
    [
      'other spellings',
      table('Lat,Lon,z', (x, y) => [y, x, plane(x, y)]),
      'longitude,latitude\n2,0',
      'Lon,Lat,z',
      [2, 0, 5],
    ],
    [
      "unnamed points in the data's order",
      table('lat,lon,z', (x, y) => [y, x, plane(x, y)]),
      '0,2',
      'lon,lat,z',
      [2, 0, 5],
    ],
    [
      'longitudes counted the other way',
      table('lon,lat,z', (x, y) => [x + 240, y, x]),
      'lon,lat\n-119,1',
      'lon,lat,z',
      [-119, 1, 1],
    ],
    [
      'data across the date line',
      table('lon,lat,z', (x, y) => [x > 2 ? x - 182 : x + 178, y, x]),
      'lon,lat\n-179,1',
      'lon,lat,z',
      [-179, 1, 3],
    ],
  ])('are found for %s', async (_, d, q, header, row) => {
    expect(await interpolate('d --at q', { d, q })).toMatchObject({ header, rows: near([row]) });
  });

  test("a gap in one does not cost another its row, and messages use the file's rows", async () => {
    const d = `# survey\n${table('x,y,a,b', (x, y, i) => [x, y, i === 3 ? 'NA' : plane(x, y), i === 3 ? 50 : 0])}\n0,0,1,4`;
    const { rows, stderr } = await interpolate('d --at q --skip-invalid', { d, q: SITES[3].join() });
    expect(rows).toEqual(near([[...SITES[3], plane(...SITES[3]), 50]]));
    expect(stderr).toMatch(/skipped 1 of 31 rows .*"a": row 6\./);
    expect(stderr).toMatch(/"b": .*averaged: .*\b3\b.*\b33\b/);
  });

  test('that differ in their units alone have distinct derivatives', async () => {
    const d = table('x,y,z (m),z (ft)', (x, y) => [x, y, x, y]);
    const { header } = await interpolate('d --coords x,y --grid 1x1 --gradient', { d });
    expect(header).toBe('x,y,z (m),z (ft),z (m)_dx,z (m)_dy,z (ft)_dx,z (ft)_dy');
  });

  test('one can give each row its own smoothing', async () => {
    const d = table('x,y,s,z', (x, y, i) => [x, y, i === 3 ? 1e12 : 0, i === 3 ? 50 : plane(x, y)]);
    const { rows } = await interpolate('d --at q --smoothing-column s', { d, q: `x,y\n${SITES[3]}` });
    expect(rows).toEqual(near([[...SITES[3], plane(...SITES[3])]]));
  });
});

describe('the sphere', () => {
  const RADIANS = Math.PI / 180;
  const field = (lon, lat) => Math.cos(lat * RADIANS) * Math.sin(lon * RADIANS) + 2 * Math.sin(lat * RADIANS);
  const steps = (from, to, step) => Array.from({ length: (to - from) / step + 1 }, (_, i) => from + i * step);
  const gridded = (lons, lats, header = 'lon,lat,v') =>
    [header, ...lats.flatMap((lat) => lons.map((lon) => [lon, lat, field(lon, lat)].join()))].join('\n');
  const GLOBE = gridded(steps(-150, 150, 60), steps(-75, 75, 30));
  const REGION = gridded(steps(0, 40, 10), steps(10, 40, 10));

  test.each([
    ['a table from -150 to 150', GLOBE, 'go round the globe', [-180, -90, 180, 90]],
    ['one from 0 to 360', gridded(steps(0, 360, 45), steps(-90, 90, 45)), 'go round the globe', [0, -90, 360, 90]],
    ['one from 20 to 380', gridded(steps(20, 380, 45), steps(-60, 60, 60)), 'go round the globe', [0, -90, 360, 90]],
    ['a tropical belt', gridded(steps(-180, 140, 40), [-20, 0, 20]), 'go round the globe', [-180, -20, 180, 20]],
    ['a wide ocean', gridded([80, 120, 160, -160, -120, -80], [-9, 0, 9]), 'go round the globe', [-180, -9, 180, 9]],
    ['a polar sector', `${gridded([170, -170, -150], [40, 60])}\n0,90,2`, 'reach a pole', [170, 40, 210, 90]],
  ])('is the default for %s, and sets the grid', async (_, d, reason, corners) => {
    const { rows, stderr } = await interpolate('d --grid 5x4', { d });
    expect(stderr).toContain(`the data ${reason}, so they are fitted on the sphere. Pass --no-sphere`);
    expect([...rows[0].slice(0, 2), ...rows.at(-1).slice(0, 2)]).toEqual(corners);
    expect(rows).toEqual(near(rows.map(([lon, lat]) => [lon, lat, field(lon, lat)])));
  });

  test.each([
    ['a region', REGION, ''],
    ['a wide region', gridded(steps(-10, 190, 20), [30, 40, 50]), ''],
    ['a globe on request', GLOBE, ' --no-sphere'],
  ])('is not taken for %s', async (_, d, flag) => {
    const named = await interpolate(`d --grid 4x3${flag}`, { d });
    expect(named.rows).toEqual((await interpolate('d --grid 4x3', { d: d.replace('lon,lat', 'x,y') })).rows);
    expect(named.stderr).not.toContain('sphere');
  });

  test('is taken on request, whatever the names', async () => {
    const { rows, stderr } = await interpolate('d --grid 2x2 --sphere', { d: GLOBE.replace('lon,lat', 'x,y') });
    expect(stderr).toMatch(/^Fitted .* on the sphere/);
    expect(rows[3]).toEqual(near([[180, 90, 2]])[0]);
  });

  test('warns of the step where it cannot be had', async () => {
    const { stderr } = await interpolate('d --grid 2x2 --scale geographic', { d: GLOBE });
    expect(stderr).toMatch(/steps at the date line.*Drop --scale/);
  });

  test('gives slopes east and north in either order of columns, from a saved fit too', async () => {
    const files = { d: GLOBE, q: 'lon,lat\n360,60' };
    const first = await interpolate('d --coords lat,lon --at q --gradient --save s.fit', files);
    expect(first.header).toBe('lat,lon,v,v_dnorth,v_deast');
    expect(first.rows).toEqual(near([[60, 360, field(0, 60), RADIANS, RADIANS]]));
    expect((await interpolate('s.fit --at q --gradient', {}, first.folder)).stdout).toBe(first.stdout);
    expect((await interpolate('s.fit --at q --no-sphere', {}, first.folder)).stderr).toContain('--no-sphere cannot');
  });

  test('measures --max-distance in degrees of arc', async () => {
    const files = { d: `${GLOBE}\n179,0,0`, q: 'lon,lat\n-165.1,0\n0,90\n-164.9,0\n-179,0' };
    const { rows } = await interpolate('d --coords lat,lon --at q --max-distance 15.95', files);
    expect(rows.map((row) => Number.isNaN(row[2]))).toEqual([false, false, true, false]);
  });

  test.each([
    ['bad --grid 2x2', 'bad, row 38: "lat" is 91, and a latitude ends at 90'],
    ['d --at bad', 'bad, row 38: "lat" is 91'],
    ['d --grid 2x2 --bounds 0,10,0,95', '--bounds has the latitude 95'],
    ['d --grid 2x2 --sphere --scale 1,2', 'Drop one of the two'],
    ['d --grid 2 --coords lon --sphere', '--sphere takes a longitude and a latitude'],
  ])('refuses %s', async (line, message) => {
    const result = await interpolate(line, { d: GLOBE, bad: `${GLOBE}\n0,91,1` });
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

describe('saved fits', () => {
  test('give the same output as the table, with what auto chose', async () => {
    const options = '--kernel gaussian --epsilon auto --cross-validate --save w.fit';
    const first = await interpolate(`d --grid 5x4 ${options}`, { d: WAVE });
    expect(first.stderr).toMatch(/gaussian, epsilon \d[\s\S]*Leave-one-out RMS error of "z": 0\.0/);
    expect((await interpolate('w.fit --grid 5x4', {}, first.folder)).stdout).toBe(first.stdout);
    expect((await interpolate('w.fit --grid 5x4 --kernel cubic', {}, first.folder)).stderr).toContain(
      '--kernel cannot change',
    );

    const damaged = first.read('w.fit');
    damaged[damaged.length - 20] ^= 1;
    expect(await interpolate('bad --grid 5x4', { bad: damaged })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^error: bad: .*damaged/),
    });
  });

  test('of format 1 still load', async () => {
    const f = readFileSync(join(ROOT, 'test/cli/fixtures/plane-v1.fit'));
    const result = await interpolate('f --at q', { f, q: 'lon,lat\n0.25,0.5' });
    expect(result).toMatchObject({ header: 'lon,lat,depth (m)', rows: near([[0.25, 0.5, plane(0.25, 0.5)]]) });
  });
});

describe('bad input gets one message, exit code 2 and no output:', () => {
  test.each([
    ['d', 'Say where to evaluate'],
    ['nothing --grid 2x2', 'nothing: no such file'],
    ['gap --grid 2x2', 'gap, row 3: "depth" is "n/a". Fix the cell or pass --skip-invalid.'],
    ['d --at gap --values depth', 'd: there is no column "depth"'],
    ['d --at half', 'half: the points need the columns "x", "y"'],
    ['d --grid 2x2 --at d', 'cannot be used with'],
    ['d --grid 0x5', 'such as 400x300'],
    ['d --grid 5', 'one count for each coordinate'],
    ['d --grid 99999x99999', 'too large'],
    ['d --grid 2x2 --bounds 1,0,0,1', 'the least and the greatest'],
    ['d --grid 2x2 --epsilon 1,5', 'or auto'],
    ['d --grid 2x2 --kernel gaussian', 'needs --epsilon'],
    ['d --grid 2x2 --scale geographic', 'needs columns named longitude'],
    ['d --grid 2x2 --out a.xlsx', 'End the name in .csv, .nc or .png'],
    ['d --grid 2x2 --out d/a.csv', 'd/a.csv: '],
    ['d --at d --out a.png', 'a picture needs a grid'],
    ['d --at d --laplacian --out a.csv', 'The point (0, 0)'],
    ['d --grid 2x2 --out a --save ./a', 'the same file'],
    ['line --grid 2x2', 'line: '],
  ])('%s', async (line, message) => {
    const files = { d: PLANE, gap: 'x,y,depth\n0,0,1\n1,0,n/a', half: 'x,t\n1,2', line: '0,0,1\n1,1,2\n2,2,4\n3,3,1' };
    const { status, stdout, stderr, folder } = await interpolate(line, files);
    expect(stderr.replace(/^Fitted.*\n/, '').split('\n')).toEqual([expect.stringContaining(message)]);
    expect([status, stdout, readdirSync(folder).length]).toEqual([2, '', 4]);
  });
});

test('an input is never overwritten, by any name', async () => {
  const folder = scratchDirectory();
  symlinkSync('d.csv', join(folder, 'link.csv'));
  for (const target of ['--out ./d.csv', '--out link.csv', '--save d.csv', '--out q.csv']) {
    const { status, stderr, read } = await interpolate(
      `d.csv --at q.csv ${target}`,
      { 'd.csv': PLANE, 'q.csv': PLANE },
      folder,
    );
    expect([status, `${read('d.csv')}`, `${read('q.csv')}`]).toEqual([2, PLANE, PLANE]);
    expect(stderr).toContain('would overwrite an input');
  }
});

test('real weather reports give temperatures near those reported', async ({ skip }) => {
  const path = samplePath('scattered/station_data.txt');
  skip(!existsSync(path), 'the public sample station_data.txt is absent');
  const files = { d: readFileSync(path), q: 'lat,lon\n38.099,-106.169' };
  const { rows } = await interpolate('d --at q --values air_temperature --skip-invalid --neighbors 20', files);
  expect(rows).toEqual([[-106.169, 38.099, expect.closeTo(-10, 6)]]);
});
