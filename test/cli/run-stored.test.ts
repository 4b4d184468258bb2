import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NetCDFReader } from 'netcdfjs';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { ROOT, scratchDirectory } from '../support/paths.js';

/** A run that the first release left after the first of its two outputs. Never make it again: users have such folders. */
const SAMPLE = join(ROOT, 'test/cli/fixtures/run-v1');

function keysOf(value, prefix = ''): string[] {
  if (typeof value !== 'object' || value === null) return [`${prefix}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => keysOf(inner, `${prefix}.${key}`));
}

test('a run stored in format 1 goes on to the right answer, and its summary loses no key', async () => {
  const cwd = scratchDirectory();
  cpSync(SAMPLE, cwd, { recursive: true });
  // These are never read again, so the sample is kept without them.
  for (const name of ['nodes-0000.vtu', 'frame-0000.png']) writeFileSync(join(cwd, name), '');
  const { status, stderr } = await runCommand(['run', 'scenario.json', '--out', '.', '--resume'], { cwd });
  expect(status, stderr).toBe(0);
  expect(stderr).toContain('Going on from step 2 of 4');

  const [before, after] = [SAMPLE, cwd].map((folder) => JSON.parse(readFileSync(join(folder, 'summary.json'), 'utf8')));
  expect(after).toMatchObject({ format: 1, complete: true, steps: 4, outputs: [before.outputs[0], { time: 1 }] });
  expect(after.outputs[1].l1Error).toBeLessThan(0.05);
  expect(after.mass.start).toBeCloseTo(before.mass.start, 12);
  // The solver's phases are no part of the format.
  const promised = keysOf(before).filter((key) => !key.includes('ByPhase.'));
  expect(keysOf(after)).toEqual(expect.arrayContaining(promised));

  const [kept, grown] = [SAMPLE, cwd].map((folder) => new NetCDFReader(readFileSync(join(folder, 'field.nc'))));
  expect(grown.getDataVariable('time')).toEqual([0.5, 1]);
  expect(grown.getDataVariable('u')[0]).toEqual(kept.getDataVariable('u')[0]);
});
