import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { MAX_TABLE_BYTES, readTable, selectSamples } from '../../src/io/table/index.js';

function read(contents, options = {}) {
  const notices = [];
  const bytes = typeof contents === 'string' ? new TextEncoder().encode(contents) : contents;
  const table = readTable(bytes, 't.csv', { ...options, onNotice: (message) => notices.push(message) });
  const samples = selectSamples(table, options);
  return { ...samples, table, notices, points: [...samples.points], values: [...samples.values] };
}

function refusal(contents, options = {}) {
  try {
    read(contents, options);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  throw new Error('The table was accepted.');
}

const column = (...cells) => `x\ty\tz\n${cells.map((cell, i) => `${i}\t${i * i}\t${cell}`).join('\n')}`;

describe('the same three points, written as', () => {
  const CLEAN = 'x,y,z\n0.5,1,-3.25\n2,4.5,1200\n7,8,0.001\n';
  const BODY = CLEAN.slice('x,y,z\n'.length);
  const commas = (separator) => CLEAN.replaceAll(',', separator).replaceAll('.', ',');
  const utf16 = Buffer.from(`\ufeff${CLEAN}`, 'utf16le');
  test.each(
    Object.entries({
      commas: CLEAN,
      semicolons: CLEAN.replaceAll(',', ';'),
      tabs: CLEAN.replaceAll(',', '\t'),
      pipes: CLEAN.replaceAll(',', '|'),
      spaces: CLEAN.replaceAll(',', ' '),
      'commas and spaces': CLEAN.replaceAll(',', ', '),
      'aligned columns': '    x    y      z\n  0.5    1  -3.25\n    2  4.5   1200 \n    7    8  0.001',
      'tabs for alignment': 'x\ty\tz\n0.5\t1\t-3.25\n2\t\t4.5\t1200\n7\t\t8\t\t0.001',
      'spaces and tabs': 'x y\tz\n0.5 1\t-3.25\n2 4.5\t1200\n7 8\t0.001',
      'decimal commas and semicolons': commas(';'),
      'decimal commas and tabs': commas('\t'),
      'decimal commas and spaces': commas(' '),
      'decimal commas in quotes': 'x,y,z\n"0,5",1,"-3,25"\n2,"4,5",1200\n7,8,"0,001"',
      'thousands in quotes': CLEAN.replace('1200', '"1,200"'),
      'thousands with points': commas(';').replace('1200', '1.200,00'),
      'thousands with spaces': commas(';').replace('1200', '1\u202f200'),
      'Fortran and typography': 'x,y,z\n.5,+1.,−3.25\n2,45E-1,1.2D+03\n７,8,1e-3',
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r'),
      'mixed line ends': 'x,y,z\r\n0.5,1,-3.25\r2,4.5,1200\r\r\n7,8,0.001\x1a',
      'UTF-8 with a mark': `\ufeff${CLEAN}`,
      'UTF-16LE': utf16,
      'UTF-16BE': Buffer.from(utf16).swap16(),
      'UTF-16 with no mark': utf16.subarray(2),
      'UTF-32': new Uint8Array(Uint32Array.from(`\ufeff${CLEAN}`, (c) => c.charCodeAt(0)).buffer),
      'Windows-1252': Buffer.from(`x,y,z (\xb0C)\n${BODY}`, 'latin1'),
      'quoted cells': CLEAN.replace(/[^,\n]+/g, '"$&"'),
      'a header over two lines': `x,y,"z\n(m, down)"\n${BODY}`,
      'a title': `Survey of 2020, north field\n\n${CLEAN}`,
      'a title as wide as the table': `Survey,north field,spring\n${CLEAN}`,
      'a padded title': `Survey,,\nYear,2020,\n,,\n${CLEAN}`,
      'a title with a stray quote': `"Big survey\n${CLEAN}`,
      'a long preamble': `${'Setting,12\n'.repeat(30)}${CLEAN}`,
      "Excel's sep line": `sep=;\n${commas(';')}`,
      comments: `# made on 1,2,3\n% by, "us\n${CLEAN}// 9,9,9\n#9,9,9`,
      'a commented header': `# y x z\n1 0.5 -3.25\n4.5 2 1200 # checked\n8 7 0.001`,
      'a row of units': `x,y,z\nm,m,kg m-3\n${BODY}`,
      'units after spaces': 'y (m) x (m) z [K]\n1 0.5 -3.25\n4.5 2 1200\n8 7 0.001',
      'a ruler': `| x | y | z |\n|---|---|---|\n${BODY.replaceAll(',', '|').replace(/.+/g, '|$&|')}`,
      'no header': BODY,
      'no header but a title': `Survey\n${BODY}`,
      'no header but a count': `3\n${BODY.replaceAll(',', ' ')}`,
      'blank rows': `\n\n${CLEAN.replaceAll('\n', '\n \n,,\n')}`,
      'trailing separators': `x,y,z\n${BODY.replaceAll('\n', ',\n')}`,
      'a repeated header': CLEAN.replace('7,', 'x,y,z\n7,'),
      'other case and order': 'Z,Y,X\n-3.25,1,0.5\n1200,4.5,2\n0.001,8,7',
      'latitude first': 'LAT,Long,z\n1,0.5,-3.25\n4.5,2,1200\n8,7,0.001',
      'CF units': 'a[unit="degrees_north"],b[unit="degrees_east"],z\n1,0.5,-3.25\n4.5,2,1200\n8,7,0.001',
      'text and identifiers':
        'id,name,a,b,c,note\n1,"Au, N",0.5,1,-3.25,6" pipe\n2,12 Elm St,2,4.5,1200\n3,,7,8,0.001,ok',
      "pandas' index": ',a,b,c\n0,0.5,1,-3.25\n1,2,4.5,1200\n2,7,8,0.001',
      "R's row names": '"a" "b" "c"\n"1" 0.5 1 -3.25\n"2" 2 4.5 1200\n"3" 7 8 0.001',
      'a year for a name': `x,y,2020\n${BODY}`,
    }),
  )('%s', (_, contents) => {
    expect(read(contents)).toMatchObject({ points: [0.5, 1, 2, 4.5, 7, 8], values: [-3.25, 1200, 0.001] });
  });
});

describe('numbers that can be read in two ways', () => {
  test('are settled by the rest of the file', () => {
    expect(read(column('1,234', '0,5')).values).toEqual([1.234, 0.5]);
    expect(read(column('1,234', '1,234,567')).values).toEqual([1234, 1234567]);
    expect(read(column('1.234', '1.000,5')).values).toEqual([1234, 1000.5]);
    expect(read(column('1.234', '2')).values).toEqual([1.234, 2]);
    expect(read('x;y;z\n0,5;1;1,234\n1;2;3').values).toEqual([1.234, 3]);
  });

  test('are refused where it does not settle them', () => {
    expect(refusal(column('7', '1,234'))).toMatch(/^t.csv, row 3: "z" is "1,234", which may mean 1.234 or 1234\./);
    expect(refusal('x;y;z\n1;2;1.234\n3;4;950')).toContain('may mean');
    expect(refusal('x;y;z\n52.123;13.405;3,5\n52.456;13.001;4,5')).toContain('"52.123"');
    expect(refusal(column('1.5', '2,5', '1,234'))).toContain('may mean');
  });

  test('follow the option', () => {
    expect(read(column('7', '1,001'), { decimal: 'point' }).values).toEqual([7, 1001]);
    expect(read(column('7', '1,001'), { decimal: 'comma' }).values).toEqual([7, 1.001]);
  });

  test('do no harm in a column that is not used', () => {
    expect(read('x\ty\tz\tcost\n1\t2\t3\t1,234', { values: ['z'] }).values).toEqual([3]);
  });

  test('unquoted decimal commas between commas are refused', () => {
    expect(refusal('x,y,z\n1,5,2,5,3,5\n4,5,5,5,6,5')).toMatch(/row 1: it has 3 names.*6 cells/);
    expect(refusal('x,y,z\n1,2,3\n4,5,6,5\n7,8,9')).toMatch(/row 3: it has 4 cells/);
  });

  test('one column of decimal commas is not two columns', () => {
    expect(readTable(Buffer.from('x\n1,5\n2,25'), 't').columns[0].numbers()).toEqual(Float64Array.of(1.5, 2.25));
  });
});

describe('gaps', () => {
  test.each(['NA', 'n/a', 'NaN', 'null', '-', '#DIV/0!', 'inf', '1e999', '0x10', '12 m', '1.2.3', '<0.5'])(
    '%s',
    (cell) => {
      expect(refusal(column(1, cell, 3))).toBe(`t.csv, row 3: "z" is "${cell}". Fix the cell or set skipInvalid.`);
      const { values, notices, nameRow } = read(column(1, cell, 3), { skipInvalid: true });
      expect(values).toEqual([1, 3]);
      expect(notices).toEqual([expect.stringMatching(/skipped 1 of 3 rows.*row 3\./)]);
      expect(nameRow(1)).toBe('row 4');
    },
  );

  test.each([
    ['an empty cell', 'x\ty\tz\n1\t\t3\n4\t5\t6', 'row 2: "y" is empty'],
    ['#N/A, which is no comment', 'x,y,z\n1,2,3\n#N/A,5,6', 'row 3: "x" is "#N/A"'],
    ['a fault in the first row', 'x,y,z\n1,2,abc\n4,5,6\n7,8,9', 'row 2: "z" is "abc"'],
    ['a fault in the first row with no header', '1,2,abc\n4,5,6\n7,8,9', 'row 1: "column 3" is "abc"'],
    ['a short first row with no header', '1 2\n4 5 6\n7 8 9', 'row 1: it has 2 cells'],
    ['a cell lost between spaces', 'x y z w\n1 2 3 NA\n4 5 6 NA\n7 9 1', 'row 4: it has 3 cells'],
    ['a first row of gaps', 'x,y,z\nNA,NA,NA\n4,5,6', 'row 2: "x" is "NA"'],
    ['a file cut short', 'x,y,z\n1,2,3\n4,5,6\n7,8', 'row 4: it has 2 cells'],
    ['a total', 'name,x,y,z\na,1,2,3\nb,4,5,6\nTotal,5,7,9', 'row 4: "Total" marks a summary'],
    ['ditto marks', 'name,x,y,z\na,1,2,3\n",4,5,6\n",7,8,9', 'row 3: a quote opens here'],
    ['a row after comments and long cells', '# c\n\nn,x,y,z\n"a\nb",1,2,3\n\nc,4,5,?', 'row 7: "z" is "?"'],
  ])('%s is named by its line', (_, contents, message) => {
    expect(refusal(contents)).toContain(message);
  });

  test.each([-999, -9999, -99999, -999.25, -99.9, 9999, 1e30, 9.96921e36, -32768])('%d far from the data', (marker) => {
    expect(refusal(column(3, marker, 20, 11))).toMatch(/row 3: .* marker of a gap/);
    expect(read(column(3, marker, 20, 11), { skipInvalid: true }).values).toEqual([3, 20, 11]);
    expect(read(column(3, marker, 20, 11), { missing: [] }).values).toEqual([3, marker, 20, 11]);
  });

  test('a column of little but markers', () => {
    expect(refusal(column(-9999, -9999, 6))).toContain('marker of a gap');
    expect(refusal(column(-9999, -9999), { skipInvalid: true })).toContain('no row has numbers');
  });

  test('a usual marker among values like it is a measurement', () => {
    expect(read(column(-7000, -999, -20)).values).toEqual([-7000, -999, -20]);
    expect(read(column(1010, 999, 1012)).values).toEqual([1010, 999, 1012]);
    expect(read(column(2e30, 1e30, 5e29)).values).toEqual([2e30, 1e30, 5e29]);
    expect(read(column(2e21, 0, 9.97e36, 3e21), { skipInvalid: true }).values).toEqual([2e21, 0, 3e21]);
  });

  test('a declared marker is skipped without more ado', () => {
    expect(read(column(5, -1, 7), { missing: [-1] }).values).toEqual([5, 7]);
  });

  test('what is left out is reported', () => {
    expect(read('name,x,y,z\na,1,2,3\n#7,4,5,6').notices[0]).toMatch(/start like comments.*: 3\./);
    expect(read('x,y,a,b\n1,2,3 m,4\n5,6,7 m,8').notices[0]).toContain('"a" is "3 m"');
    expect(read('lat lon depth in m\n1 2 3\n4 5 6').notices[0]).toContain('taken for a title');
    const numbered = read('0,1,2\n0.5,0.1,3.5\n0.25,0.2,4.5\n0.75,0.3,5.5');
    expect(numbered).toMatchObject({ values: [3.5, 4.5, 5.5], notices: [expect.stringContaining('column numbers')] });
  });
});

describe('columns', () => {
  const WIDE = 'Lat,Lon,Air Temp (°C),T,t\n1,2,3,4,5';

  test('are found in any case, without units, or by number', () => {
    for (const name of ['air_temp', 'AIRTEMP', 'Air Temp (°C)', '3'])
      expect(read(WIDE, { values: [name] }).values).toEqual([3]);
    expect(read(WIDE, { values: ['t', 'T'] }).values).toEqual([5, 4]);
    expect(read(WIDE).table.columns[2]).toMatchObject({ name: 'Air Temp', units: '°C' });
  });

  test('are geographic with longitude first', () => {
    expect(read(WIDE)).toMatchObject({ points: [2, 1], geographic: true, values: [3, 4, 5] });
    expect(read(WIDE, { coords: ['latitude', 'longitude'] })).toMatchObject({ points: [1, 2], geographic: false });
  });

  test('that are unknown, doubled or unclear are refused', () => {
    expect(refusal(WIDE, { values: ['depth'] })).toContain('no column "depth". The columns are "Lat", "Lon"');
    expect(refusal('x,y,z,z\n1,2,3,4', { values: ['z'] })).toContain('fits columns 3, 4');
    expect(refusal(WIDE, { coords: ['lon', 'lat'], values: ['lat'] })).toContain('chosen twice');
    expect(refusal('x,y,lon,lat,z\n1,2,3,4,5')).toContain('cannot tell which');
    expect(refusal('z,t,x\n1,2,3')).toContain('cannot tell which');
  });

  test('messages suggest only the options that the caller has', () => {
    const bad = column(1, 'NA');
    expect(refusal(bad, { optionNames: { skipInvalid: '--skip-invalid' } })).toMatch(/or pass --skip-invalid\.$/);
    expect(refusal(bad, { optionNames: {} })).toMatch(/ Fix the cell\.$/);
  });
});

describe('encodings', () => {
  test('a guessed code page is reported, and a named one is used', () => {
    const guessed = read(Buffer.from('x,y,\x80 \x96 \xe9\n1,2,3', 'latin1'));
    expect(guessed).toMatchObject({ valueNames: ['€ – é'], notices: [expect.stringContaining('Windows-1252')] });
    const named = read(Buffer.from('x,y,\xe4\xed\xee\n1,2,3', 'latin1'), { encoding: 'windows-1251' });
    expect(named).toMatchObject({ valueNames: ['дно'], notices: [] });
  });

  test('one stray byte does not garble the rest of a UTF-8 file', () => {
    const bytes = Buffer.concat([Buffer.from('site,x,y,Température\na,1,2,3\n'), Buffer.from('\xe9,4,5,6', 'latin1')]);
    const notices = [expect.stringContaining('line 3: a byte is not UTF-8')];
    expect(read(bytes)).toMatchObject({ valueNames: ['Température'], values: [3, 6], notices });
  });

  test('damaged and binary files are named for what they are', () => {
    expect(refusal(Buffer.from('\ufeffx,y,z\n1,2,3', 'utf16le').subarray(0, -1))).toContain('cut short');
    expect(refusal('PK\x03\x04abc')).toContain('spreadsheet');
    expect(refusal('x,y,z\n1,2,3\n\0\0\0')).toContain('zero bytes');
    expect(refusal('1,2,3', { encoding: 'klingon' })).toContain('no known encoding');
  });
});

test('limits and empty files', () => {
  expect(refusal('')).toContain('no rows');
  expect(refusal('x,y,z\n')).toContain('found no numbers');
  expect(refusal('x,y,z\n1,2,\n3,4,')).toContain('"z" is empty in row 2');
  expect(refusal('x,y,z\n1,2,<5\n3,4,<5')).toContain('"z" is "<5" in row 2');
  expect(refusal(new Uint8Array(MAX_TABLE_BYTES + 1))).toContain('500 MB');
  expect(refusal(`1,2,3\n${'9'.repeat(1_000_001)}`)).toMatch(/row 2: .* 1000000 characters/);
  expect(refusal('1,'.repeat(10_001))).toContain('10000 columns');
  expect(refusal(`${'1,'.repeat(9000)}${'\n'.repeat(12_000)}`)).toContain('100 million cells');
});

test("a cell's control characters do not reach the terminal", () => {
  expect(refusal(column(1, `\x1b[2J${'a'.repeat(500)}`, 2))).toMatch(/^[^\p{Cc}]{50,160}$/u);
});
