import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as fourier from '../../src/fourier/index.js';
import * as main from '../../src/index.js';
import * as io from '../../src/io/index.js';
import { ROOT } from '../support/paths.js';

const docs = join(ROOT, 'docs');
const pages = readdirSync(docs).filter((name) => name.endsWith('.md'));
const manual = pages.map((name) => readFileSync(join(docs, name), 'utf8')).join('\n');

test.each(Object.entries({ main, io, fourier }))('every export of %s is in the docs', (_, entry) => {
  expect(Object.keys(entry).filter((name) => !new RegExp(`\`(new |await )?${name}\\b`).test(manual))).toEqual([]);
});
