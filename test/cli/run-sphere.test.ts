import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { NetCDFReader } from 'netcdfjs';
import { expect, test } from 'vitest';
import { checkScenario } from '../../src/index.js';
import { runCommand } from '../support/command.js';
import { scratchDirectory } from '../support/paths.js';

/** A patch at rest on the south pole. `exact` is too high by 1 north of 30°N, which is a quarter of the sphere. */
const SCENARIO = {
  define: { patch: '1 + exp(-60 * (1 + sin(y * pi/180)))' },
  domain: { sphere: 2 },
  velocity: { x: 0, y: 0 },
  initial: 'patch',
  exact: 'patch + (y > 30)',
  time: { end: 1, step: 1 },
  nodes: { max: 600 },
  output: { times: [1], grid: [36, 36], maps: ['max'] },
};

async function run(scenario) {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'patch.json'), JSON.stringify(scenario));
  const { status, stderr } = await runCommand(['run', 'patch.json', '--out', '.', '--backend', 'cpu'], { cwd });
  expect(status, stderr).toBe(0);
  return (name: string) => readFileSync(join(cwd, name));
}

/** The green of a pixel, which is 1 at the foot of the colour bar and 231 at its head. */
function greenAt(png: Uint8Array, x: number, y: number): number {
  const { data, width } = decode(png);
  return data[3 * (y * width + x) + 1];
}

test('a run on the sphere writes a globe, its radius, an error by area, and polar pictures of a polar field', async () => {
  const read = await run(SCENARIO);
  const [quarter, patch] = [1 / 4, 1 / 120];
  expect(JSON.parse(read('summary.json').toString()).outputs[0].l1Error).toBeCloseTo(
    quarter / (1 + quarter + patch),
    3,
  );
  const crs = new NetCDFReader(read('field.nc')).variables.find(({ name }) => name === 'crs');
  expect(crs.attributes).toContainEqual(expect.objectContaining({ name: 'earth_radius', value: 2 }));
  const [, encoded] = /NumberOfComponents="3"[^>]*>([^<]*)/.exec(read('nodes-0000.vtu').toString());
  const [x, y, z] = new Float64Array(new Uint8Array(Buffer.from(encoded, 'base64')).slice(4).buffer);
  expect(Math.hypot(x, y, z)).toBeCloseTo(2, 12);
  // The pole is in the middle of a polar picture, at 438, 438.
  for (const name of ['frame-0000.png', 'map-max.png']) expect(greenAt(read(name), 443, 443)).toBeGreaterThan(200);
});

test('the scenario chooses the projection', async () => {
  const read = await run({ ...SCENARIO, output: { times: [1], grid: [4, 2], projection: 'global' } });
  // The south pole is the foot of a global picture, at row 542.
  expect(greenAt(read('frame-0000.png'), 540, 539)).toBeGreaterThan(150);
  expect(greenAt(read('frame-0000.png'), 443, 443)).toBeLessThan(100);
});

test.each([
  [{ x: [0, 1], y: [0, 1] }, 'north', /^output.projection: .* only when domain is "sphere"/],
  ['sphere', { south: 60 }, /^output.projection.south: .* from -85 to 0/],
  ['sphere', { north: 60, south: -60 }, /^output.projection: .* one cap/],
])('on the domain %j the projection %j is refused', (domain, projection, message) => {
  expect(() => checkScenario({ ...SCENARIO, domain, output: { projection } })).toThrow(message);
});
