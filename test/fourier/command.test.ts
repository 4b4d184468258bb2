import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { ROOT, scratchDirectory } from '../support/paths.js';

const fourier = (line) => runCommand(['fourier', ...line.split(' ')]);
const json = async (line) => JSON.parse((await fourier(`${line} --json`)).stdout);

test('--json gives one object for each omega', async () => {
  const [first, second] = await json('--kernel linear --spacing 0.5 --omega 2,4 --x 0.25');
  const [cos, sin] = [Math.cos(0.5), Math.sin(0.5)];
  const expected = {
    omega: 2,
    transform: 0.5,
    poisson_sum: 0.25 / sin ** 2,
    interpolant: cos ** 2,
    interp_error: cos ** 2 - cos,
    mean_error: 1 - 4 * sin ** 2,
    hf: Math.sin(1),
    hf_defect: 1 - Math.sin(1),
  };
  for (const [key, value] of Object.entries(expected)) expect(first[key], key).toBeCloseTo(value, 13);
  expect(second).toMatchObject({ omega: 4, convergence: { class: 'algebraic', order: 2, derivative_order: 2 } });
});

test('keys that do not apply are left out', async () => {
  const [difference] = await json('--kernel fd:4 --spacing 1 --omega 1');
  expect(Object.keys(difference)).toEqual(['omega', 'hf', 'hf_defect', 'log_hf_defect', 'convergence']);
  const [transform] = await json('--kernel gaussian --epsilon 2 --omega 0 --dimension 2');
  expect(transform).toEqual({
    omega: 0,
    transform: expect.closeTo(Math.PI / 4, 14),
    log_transform: expect.any(Number),
  });
});

test('the table shows a value that underflows by its logarithm', async () => {
  const { stdout } = await fourier('--kernel inverse_quadratic --epsilon 0.1 --spacing 0.05 --omega 1');
  expect(stdout).toMatch(/^mean error +exp\(-1236\.637\)$/m);
});

test('the outputs in the docs are what the command prints', async () => {
  const page = readFileSync(join(ROOT, 'docs/fourier.md'), 'utf8');
  const examples = [...page.matchAll(/^\$ scatterflow fourier (.*)\n([^`]*)```/gm)];
  expect(examples.length).toBeGreaterThan(1);
  for (const [, line, output] of examples) expect((await fourier(line)).stdout).toBe(output);
});

test('--figures draws the figures in the docs, with labelled axes', async () => {
  const directory = join(scratchDirectory(), 'new');
  expect((await runCommand(['fourier', '--figures', directory])).status).toBe(0);
  expect(readdirSync(directory)).toEqual(['3.1', '4.1', '4.2', '4.3'].map((number) => `figure-${number}.svg`));
  for (const name of readdirSync(directory)) {
    const svg = readFileSync(join(directory, name), 'utf8');
    expect(svg.match(/y-axis label/g)).toHaveLength(name.includes('3.1') ? 6 : 2);
    expect(svg).not.toMatch(/NaN|undefined/);
    // Decimals may differ between platforms.
    const text = (document) => document.replace(/<[^>]*>/g, ' ');
    expect(text(svg)).toBe(text(readFileSync(join(ROOT, 'docs/fourier', name), 'utf8')));
  }
});

test.each([
  ['--kernel cubic --spacing 0.5 --omega 1,7', /omega is 7, beyond pi/],
  ['--kernel cubic --spacing -1 --omega 1', /spacing is -1/],
  ['--kernel cubik --spacing 1 --omega 1', /"cubik" is unknown/],
  ['--kernel cubic --spacing 1 --omega 1,,2', /--omega.*Give a number/],
  ['--kernel cubic --omega 1', /--spacing is missing/],
  ['--tolerance 0.01 --spacing 1', /cannot be used with/],
  ['--figures package.json', /it is a file/],
])('%s exits with 2 and one line', async (line, message) => {
  const { status, stdout, stderr } = await fourier(line);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(message)]);
});
