import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { ROOT } from '../support/paths.js';

const PAGE = readFileSync(join(ROOT, 'docs/interpolation.md'), 'utf8');
const AsyncFunction = (async () => {}).constructor;

test('the programs in interpolation.md print what their comments say', async () => {
  const programs = [...PAGE.matchAll(/^```js\n(.*?)^```/gms)].map((match) => match[1]);
  expect(programs).toHaveLength(3);
  for (const code of programs) {
    const printed = [];
    const body = code.replace(/import (.*) from 'scatterflow'/, 'const $1 = library');
    await AsyncFunction('library', 'console', body)(library, { log: (...words) => printed.push(words.join(' ')) });
    expect(printed).toEqual([...code.matchAll(/; \/\/ (.*)/g)].map((match) => match[1]));
  }
});

test('interpolation.md names every option and kernel', async () => {
  const { message } = await library.createInterpolator([[0]], [0], { unknown: 1 }).catch((error) => error);
  const options = message.match(/The options are (.*)\./)[1].split(', ');
  const kernels = library.KERNEL_NAMES.map((name) => name.split(':')[0]);
  expect([...options, ...kernels].filter((name) => !PAGE.includes(`\`${name}`))).toEqual([]);
});
