import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { encodeCsv } from '../../src/io/csv.js';
import { readTable, selectSamples } from '../../src/io/table/index.js';

const RUNS = { seed: 6, numRuns: 1000 };

const decimal = fc
  .tuple(fc.integer({ min: -2e6, max: 2e6 }), fc.integer({ min: 0, max: 6 }))
  .map(([digits, places]) => (digits / 10 ** places).toFixed(places));

const dialect = fc.record({
  separator: fc.constantFrom(',', ', ', ';', '\t', ' ', '   ', '|'),
  decimalComma: fc.boolean(),
  quoteAll: fc.boolean(),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r', '\n\n'),
  header: fc.boolean(),
  preamble: fc.constantFrom('', 'Survey\n', '# 1, 2; 3 "4\n'),
  site: fc.constantFrom(undefined, 'A', 'Well 12', 'a, b; c', '2024-01-02 10:00'),
});

function write(rows, { separator, decimalComma, quoteAll, lineEnd, header, preamble, site }) {
  const quote = (cell) => (quoteAll || cell.includes(separator[0]) ? `"${cell}"` : cell);
  const line = (name, cells) => [...(site ? [name] : []), ...cells].map(quote).join(separator);
  const body = rows.map((row) => line(site, decimalComma ? row.map((cell) => cell.replace('.', ',')) : row));
  return preamble + [...(header ? [line('name', ['x', 'y', 'z'])] : []), ...body].join(lineEnd);
}

test('a table in any dialect gives its own numbers, or says that one is ambiguous', () => {
  let refused = 0;
  const rows = fc.array(fc.tuple(decimal, decimal, decimal), { minLength: 3, maxLength: 8 });
  const property = fc.property(rows, dialect, (cells, style) => {
    try {
      const { points, values } = selectSamples(readTable(Buffer.from(write(cells, style)), 't', { missing: [] }));
      expect([...points]).toEqual(cells.flatMap(([x, y]) => [Number(x), Number(y)]));
      expect([...values]).toEqual(cells.map((row) => Number(row[2])));
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes('may mean'))) throw error;
      refused++;
    }
  });
  fc.assert(property, RUNS);
  expect(refused).toBeLessThan(RUNS.numRuns / 50);
});

test('any text gives finite numbers or an InputError', () => {
  const pieces = ['1', '2.5', '-', '0', '1,234', 'e', 'x', 'y', 'lat', 'NA', '(m)', '#', '"', '""', '\ufeff', 'é'];
  const token = fc.constantFrom(...pieces, ...',,,;;\t  |\n\n\n\r', '1,2,3\n', '4 5 6\n', 'x,y,z\n');
  let accepted = 0;
  const property = fc.property(fc.array(token, { maxLength: 40, size: 'max' }), fc.boolean(), (tokens, utf8) => {
    try {
      const table = readTable(Buffer.from(tokens.join(''), utf8 ? 'utf8' : 'latin1'), 't');
      const { points, values } = selectSamples(table, { skipInvalid: true });
      expect([...points, ...values].every(Number.isFinite)).toBe(true);
      accepted++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, RUNS);
  expect(accepted).toBeGreaterThan(50);
});

test('every double survives writing and reading', () => {
  const double = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), decimal.map(Number));
  const property = fc.property(fc.array(double, { minLength: 1 }), (values) => {
    const csv = encodeCsv(['a', 'b'].map((name) => ({ name, values })));
    expect([...readTable(csv, 't').columns[1].numbers()]).toEqual(values.map((value) => value + 0));
  });
  fc.assert(property, { ...RUNS, numRuns: 500 });
});
