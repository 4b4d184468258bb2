import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { checkScenario } from '../../src/scenario/check.js';
import { parseJson } from '../../src/scenario/json.js';
import { readScenario } from '../../src/scenario/read.js';
import { scenarioJsonSchema } from '../../src/scenario/schema.js';

const GOOD = {
  title: 'Föhn',
  domain: { x: [0, 1], y: [0, 1] },
  velocity: { x: '-y', y: 0 },
  initial: 'x',
  time: { end: 1, step: 0.1 },
  output: { times: [0.5, 1], grid: [8, 8] },
};

test.each([
  [{ velocty: {} }, 'velocty: there is no such key. Did you mean velocity?'],
  [{ time: { end: 1, dt: 0.1 } }, 'time.dt: there is no such key. Did you mean time.step?'],
  [{ nodes: { min_spacing: 1 } }, 'Did you mean nodes.minSpacing?'],
  [{ interpolation: { neighbours: 9 } }, 'Did you mean interpolation.neighbors?'],
  [{ kernel: 'cubic' }, 'Did you mean interpolation.kernel?'],
  [{ nodes: { initial: 300 } }, 'Did you mean initial, at the top level? The keys here are '],
  [
    { domain: { x: [0, 1], y: [0, 1], z: [0, 1] } },
    'domain.z: there is no such key. The keys here are x, y, sphere, solid.',
  ],
  [{ velocity: { x: '1', y: '1', units: 'm/s' } }, 'velocity.units: it goes with "file"'],
  [{ velocity: { file: 'a.nc', unit: 'm/s' } }, 'Did you mean velocity.units?'],
  [{ velocity: { file: 'a.nc', x: 3 } }, 'velocity.x: it cannot be 3. Give the name of a variable.'],
  [{ velocity: { file: [] } }, 'velocity.file: it cannot be []'],
  [{ velocity: { file: 'data\new.nc' } }, 'a path with / between its folders'],
  [{ velocity: { x: '1' } }, 'velocity.y: it is missing. Give a formula in x, y, t.'],
  [{ velocity: 'a.nc' }, 'or {"file": path}'],
  [{ velocity: undefined }, 'it has no equation'],
  [{ initial: undefined }, 'initial: it is missing'],
  [{ initial: { value: 'z' } }, 'initial.file: it is missing'],
  [{ initial: 'x +' }, 'initial, column 4'],
  [{ flux: { x: 'u*x', y: 0 } }, 'flux.x, column 3: "x" is not known here'],
  [{ domain: undefined }, 'domain: it is missing'],
  [{ domain: { x: [1, 0], y: [0, 1] } }, 'domain.x: [1, 0] is empty'],
  [{ domain: { x: [0, 1, 2], y: [0, 1] } }, 'domain.x: it cannot be [0, 1, 2]. Give two numbers'],
  [{ diffusion: -1 }, 'diffusion: it cannot be -1. Give a number, 0 or more.'],
  [{ nodes: { max: '500' } }, 'without quotes'],
  [{ diffusion: Number.NaN }, 'diffusion: it cannot be NaN'],
  [{ boundary: { x: 'closed' } }, 'one of "open", "periodic", "wall"'],
  [{ boundary: { x: 'wall', y: 'wall', inflow: 1 } }, 'no side is open'],
  [{ velocity: undefined, diffusion: 1, boundary: { inflow: 1 } }, 'diffusion does not cross the sides'],
  [{ interpolation: { kernel: 'qubic' } }, 'interpolation.kernel: '],
  [{ nodes: { minSpacing: 0.2, maxSpacing: 0.1 } }, 'nodes.minSpacing: 0.2 is above'],
  [{ nodes: { max: 1e9 } }, 'nodes.max: it cannot be 1000000000. Give a whole number from 100 to 5000000.'],
  [{ time: { end: 1, step: 0 } }, 'time.step: it cannot be 0'],
  [{ time: { end: 1, step: 1e-9 } }, 'the limit is 10000000'],
  [{ time: { start: 1, end: 1, step: 1 } }, 'time.end: 1 is also the start'],
  [{ time: { end: '2024-01-01', step: 1 } }, 'only a velocity file brings dates'],
  [{ output: { times: [0.5, 2] } }, 'output.times[1]: 2 is outside the run'],
  [{ output: { times: [0.5, 0.5] } }, 'ascending'],
  [{ output: { times: [1], every: 1 } }, 'Remove one'],
  [{ output: { every: 1e-300 } }, 'the limit is 10000'],
  [{ output: { grid: [10000, 10000] } }, 'the limit is 16777216'],
  [{ output: { grid: [4000, 4000], every: 2e-4 } }, 'fewer times'],
])('%j is refused', (change, message) => {
  expect(() => checkScenario({ ...GOOD, ...change })).toThrow(InputError);
  expect(() => checkScenario({ ...GOOD, ...change })).toThrow(message);
});

test('any value at any key is accepted or refused in one line', () => {
  const keys = ['domain.x', 'boundary', 'velocity', 'velocity.file', 'initial', 'exact', 'time.end', 'time.step'];
  const places = fc.constantFrom(...keys, 'time.start', 'nodes', 'output', 'output.times', 'output.grid', 'source');
  fc.assert(
    fc.property(places, fc.anything({ maxDepth: 2, withBigInt: true }), (place, value) => {
      const [outer, inner] = place.split('.');
      try {
        checkScenario({ ...GOOD, [outer]: inner ? { ...GOOD[outer], [inner]: value } : value });
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).toMatch(/^[^\n]{20,400}$/);
        expect(error.message).not.toMatch(/Invalid input/);
      }
    }),
    { seed: 2, numRuns: 1500 },
  );
});

test('the JSON Schema is strict and describes every key', () => {
  const schema = scenarioJsonSchema();
  expect(schema).toMatchObject({ required: ['time'], additionalProperties: false });
  expect(schema.properties.nodes.properties.max).toMatchObject({ type: 'integer', maximum: 5_000_000 });
  expect(Object.keys(schema.properties).filter((key) => !schema.properties[key].description)).toEqual([]);
});

describe('scenario files', () => {
  const text = JSON.stringify(GOOD, null, 2);

  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE with CRLF', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16BE without a mark', Buffer.from(text, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(text, 'latin1')],
  ])('are read in %s', (encoding, bytes) => {
    const notices = [];
    expect(readScenario(bytes, 's.json', (message) => notices.push(message))).toEqual(GOOD);
    expect(notices).toHaveLength(encoding === 'Windows-1252' ? 1 : 0);
  });

  test.each([
    ['', 's.json: the file is empty'],
    ['{"steps": 1, "scenario": {}}', 'Save the value of "scenario"'],
    ['[]', 's.json: scenario: it cannot be []'],
    ['{\r\n  "a": 1,\r\n}', 's.json, line 2, column 9: JSON allows no comma'],
    ['{\n  // slow\n}', 'line 2, column 3: JSON has no comments'],
    ['{"a": 1, "a": 2}', 'column 10: the key "a" is given twice'],
    ['{"a": .5}', 'as in -0.5'],
    ['{"a": x + 1}', 'formulas go in double quotes'],
    ['{“a”: 1}', 'plain double quotes'],
    ['{"a": "C:\\data"}', 'backslash'],
    ['{"a": 1\n"b": 2}', 'line 2, column 1: found "\\"" where JSON needs "," or "}"'],
    ['{"a": [1, 2', 'ends too soon'],
    ['['.repeat(100_000), 'nested more than 20'],
  ])('are refused with a place, case %#', (contents, message) => {
    expect(() => readScenario(contents, 's.json')).toThrow(message);
  });

  test('are refused exactly when JSON.parse refuses them', () => {
    const edits = fc.tuple(fc.nat(text.length), fc.nat(3), fc.constantFrom('', ...'{}[]",:\\ \t\n0-.eu'));
    fc.assert(
      fc.property(edits, ([at, removed, inserted]) => {
        const edited = text.slice(0, at) + inserted + text.slice(at + removed);
        let expected: unknown;
        try {
          expected = JSON.parse(edited);
        } catch {
          expect(() => parseJson(edited, 's.json')).toThrow(InputError);
          return;
        }
        expect(parseJson(edited, 's.json')).toEqual(expected);
      }),
      { seed: 3, numRuns: 2000 },
    );
  });
});
