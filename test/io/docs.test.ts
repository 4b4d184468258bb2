import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { registerInterpolate } from '../../src/cli/interpolate.js';
import { ROOT, scratchDirectory } from '../support/paths.js';

const page = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');

test("the example in the page on tables gives the value of its data's plane", async () => {
  const [, code] = /```js\n([^`]*)```/.exec(page('tables.md'));
  const file = join(scratchDirectory(), 'example.js');
  const local = code.replace(/'scatterflow(\/io)?'/g, (_, part = '') => JSON.stringify(join(ROOT, 'src', part)));
  writeFileSync(file, `${local}\nexport { csv };`);
  const [header, value] = new TextDecoder().decode((await import(file)).csv).split('\n');
  expect([header, Number(value)]).toEqual(['depth', expect.closeTo(3, 10)]);
});

test('the page on the command names every flag of interpolate, and no other', () => {
  const program = new Command();
  registerInterpolate(program);
  const [, section] = page('command.md').split('## interpolate');
  expect(new Set(section.match(/--[a-z][a-z-]*/g))).toEqual(
    new Set(program.commands[0].options.map(({ long }) => long)),
  );
});
