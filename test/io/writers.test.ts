import { decode } from 'fast-png';
import { NetCDFReader } from 'netcdfjs';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { encodeCsv } from '../../src/io/csv.js';
import { cellCentres, FieldFile, GridFile } from '../../src/io/grid-file.js';
import { assemble, encodeNetcdf, NetcdfLayout } from '../../src/io/netcdf-writer.js';
import { LAND } from '../../src/io/picture/field.js';
import { encodeMap, mapResolution } from '../../src/io/picture/index.js';
import { ticks } from '../../src/io/picture/ticks.js';
import { encodePointArrays, encodePvd, encodeVtu } from '../../src/io/vtk.js';

const text = (bytes) => new TextDecoder().decode(bytes);
const FILL = 9.969209968386869e36;

describe('NetCDF', () => {
  test("is byte for byte the small example of the format's specification", () => {
    const variables = { vx: { dimensions: ['dim'], data: Int16Array.of(3, 1, 4, 1, 5) } };
    const expected = `43444601 00000000 0000000a 00000001 00000003 64696d00 00000005 00000000 00000000 0000000b 00000001
      00000002 76780000 00000001 00000000 00000000 00000000 00000003 0000000c 00000050 00030001 00040001 0005`;
    const file = Buffer.from(encodeNetcdf({ dimensions: { dim: 5 }, variables }));
    expect(file.length).toBe(92);
    expect(file.subarray(0, 90).toString('hex')).toBe(expected.replace(/\s/g, ''));
  });

  test.each([1, 2])('version %d reads back in another library', (version) => {
    const variables = {
      t: { dimensions: ['t'], data: Int32Array.of(-7, 8) },
      f: { dimensions: ['t', 'n'], data: Float32Array.of(1, 2, 3, 4, 5, 6.5), attributes: { _FillValue: -9, k: 0.1 } },
      d: { dimensions: ['n'], data: Float64Array.of(0.1, 1e300, -2) },
    };
    const file = new NetCDFReader(encodeNetcdf({ dimensions: { t: 2, n: 3 }, unlimited: 't', version, variables }));
    for (const [name, { data }] of Object.entries(variables))
      expect(file.getDataVariable(name).flat()).toEqual([...data]);
    expect(file.variables[1].attributes).toEqual([
      { name: '_FillValue', type: 'float', value: -9 },
      { name: 'k', type: 'double', value: 0.1 },
    ]);
  });

  test('takes 64-bit offsets when it must', () => {
    const big = { dimensions: ['n'], data: new Float64Array() };
    const header = Buffer.from(
      new NetcdfLayout({ dimensions: { n: 4e8 }, variables: { a: big, b: big, c: big } }).header(0),
    );
    expect(header[3]).toBe(2);
    expect(header.readBigUInt64BE(header.length - 8)).toBe(BigInt(header.length + 2 * 8 * 4e8));
  });

  test('refuses data that do not fit their dimensions', () => {
    const variables = { a: { dimensions: ['n'], data: new Float32Array(2) } };
    expect(() => encodeNetcdf({ dimensions: { n: 3 }, variables })).toThrow(/has 2 values.* need 3/);
  });

  test('a field file is valid after every byte of a new frame', () => {
    const field = new FieldFile({ x: cellCentres([0, 3], 3), y: cellCentres([0, 1], 1) });
    const frames = [Float64Array.of(1, Number.NaN, 3), Float64Array.of(4, 5, 6)];
    const file = [...field.encode([{ time: 0, values: frames[0] }])];
    const seen = new Set();
    for (const { offset, bytes } of field.append(1, 10, frames[1])) {
      bytes.forEach((byte, i) => {
        file[offset + i] = byte;
        seen.add(JSON.stringify(new NetCDFReader(Uint8Array.from(file)).getDataVariable('u').flat()));
      });
    }
    expect([...seen].map((json) => JSON.parse(json))).toEqual([
      [1, FILL, 3],
      [1, FILL, 3, 4, 5, 6],
    ]);
    expect(new NetCDFReader(field.empty()).getDataVariable('x')).toEqual([0.5, 1.5, 2.5]);
  });

  test('a field file on a sphere names its grid mapping, as CF asks', () => {
    const axes = { x: cellCentres([-180, 180], 2), y: cellCentres([-90, 90], 1) };
    const field = new FieldFile({ ...axes, sphere: 3_389_500, maps: { u_max: {} } });
    const file = new NetCDFReader(field.encode([{ time: 0, values: Float64Array.of(1, 2) }]));
    const attributes = ({ attributes }) => Object.fromEntries(attributes.map(({ name, value }) => [name, value]));
    expect(Object.fromEntries(file.variables.map((each) => [each.name, attributes(each)]))).toMatchObject({
      x: { standard_name: 'longitude', units: 'degrees_east' },
      y: { standard_name: 'latitude', units: 'degrees_north' },
      crs: { grid_mapping_name: 'latitude_longitude', earth_radius: 3_389_500 },
      u: { grid_mapping: 'crs' },
      u_max: { grid_mapping: 'crs' },
    });
    expect(file.getDataVariable('u').flat()).toEqual([1, 2]);
    expect(() => new FieldFile({ ...axes, sphere: 1, fields: { crs: {} } })).toThrow(/named "crs". Rename/);
  });

  test("users' names become legal and distinct, and are kept as long names", () => {
    const fields = ['a/b', 'a b', '2 m', 'x', '__proto__', '水'].map((name) => ({ name }));
    const { bytes } = new GridFile({ coords: [{ name: 'x' }], fields, shape: [2] }).header();
    const { variables } = new NetCDFReader(assemble([{ offset: 0, bytes }], 2000));
    expect(variables.map(({ name }) => name)).toEqual(['x', 'a_b', 'a_b_2', 'v2_m', 'x_2', 'proto', 'value']);
    expect(variables[1].attributes[0]).toMatchObject({ name: 'long_name', value: 'a/b' });
  });
});

describe('VTK', () => {
  const array = (xml, attribute, Type) => {
    const block = new Uint8Array(Buffer.from(new RegExp(`${attribute}[^>]*>([^<]*)`).exec(xml)[1], 'base64'));
    expect(new DataView(block.buffer).getUint32(0, true)).toBe(block.length - 4);
    return [...new Type(block.slice(4).buffer)];
  };

  test('keeps every bit of the nodes', () => {
    const values = Float64Array.from({ length: 5000 }, (_, i) => Math.sin(i));
    const points = Float64Array.from({ length: 10_000 }, (_, i) => i / 3);
    const triangles = Uint32Array.of(9, 0, 1, 2, 2, 1, 4999).subarray(1);
    const xml = text(encodeVtu({ points, values, indicators: values.map(Math.abs), triangles }, 0.1));
    expect(xml).toContain('NumberOfPoints="5000" NumberOfCells="2"');
    expect(array(xml, 'Name="u"', Float64Array)).toEqual([...values]);
    expect(array(xml, 'Name="indicator"', Float64Array)).toEqual([...values].map(Math.abs));
    expect(array(xml, 'NumberOfComponents="3"', Float64Array).slice(3, 6)).toEqual([2 / 3, 1, 0]);
    expect(array(xml, 'Name="connectivity"', Int32Array)).toEqual([0, 1, 2, 2, 1, 4999]);
    expect(array(xml, 'Name="offsets"', Int32Array)).toEqual([3, 6]);
    expect(array(xml, 'Name="TimeValue"', Float64Array)).toEqual([0.1]);
  });

  test('puts the nodes of a sphere on it, and keeps their longitudes and latitudes', () => {
    const mesh = { points: Float64Array.of(0, 0, -90, 30, 45, -90), triangles: Uint32Array.of(0, 1, 2) };
    const values = Float64Array.of(1, 2, 3);
    const xml = text(encodeVtu({ ...mesh, values, indicators: values }, 0, 2));
    expect(array(xml, 'NumberOfComponents="3"', Float64Array)).toEqual(
      [2, 0, 0, 0, -Math.sqrt(3), 1, 0, 0, -2].map((part) => expect.closeTo(part, 14)),
    );
    expect(array(xml, 'Name="longitude"', Float64Array)).toEqual([0, -90, 45]);
    expect(array(xml, 'Name="latitude"', Float64Array)).toEqual([0, 30, -90]);
    const clashing = text(encodePointArrays(mesh, [{ name: 'latitude', values }], 0, 2));
    expect(array(clashing, 'Name="latitude of node"', Float64Array)).toEqual([0, 30, -90]);
  });

  test("a file's name stays text", () => {
    expect(text(encodePvd([{ time: 2.5, file: '"/><a>&\x01' }]))).toContain(
      '<DataSet timestep="2.5" part="0" file="&#34;/&#62;&#60;a&#62;&#38;\ufffd"/>',
    );
  });
});

test('CSV headers stay text in a spreadsheet, and numbers stay numbers', () => {
  const names = ['=1+1', '@SUM(A1)', '-2+3', ' +x', 'a,"b"', 'c;=1', 'plain'];
  expect(text(encodeCsv(names.map((name) => ({ name, values: [-0.1] }))))).toBe(
    `'=1+1,'@SUM(A1),'-2+3,' +x,"a,""b""","c;=1",plain\n${names.map(() => '-0.1')}\n`,
  );
});

describe('maps', () => {
  const [LOWEST, HIGHEST] = [0x440154, 0xfde725];
  const square = { x: [0, 1], y: [0, 1] };

  function pixels(options) {
    const { width, height, data } = decode(encodeMap(options));
    const at = (x, y) => Buffer.from(data.buffer, data.byteOffset).readUIntBE(3 * (y * width + x), 3);
    // The plot is the longest run that is not white, in a row through its middle.
    const runs = Array.from({ length: width }, (_, x) => (at(x, height >> 1) === 0xffffff ? ' ' : '#')).join('');
    const longest = runs.split(' ').reduce((a, b) => (b.length > a.length ? b : a));
    return { width, height, at, left: runs.indexOf(longest), plotWidth: longest.length };
  }

  test('have north up, the ends of the colour scale, and land in its own colour', () => {
    const { at, left, plotWidth, height } = pixels({ domain: square, size: [2, 2], values: [0, 0, 1, Number.NaN] });
    const [west, east, north, south] = [left + 20, left + plotWidth - 20, 100, height - 120];
    expect([at(west, south), at(east, south), at(west, north), at(east, north)]).toEqual([
      LOWEST,
      LOWEST,
      HIGHEST,
      LAND,
    ]);
  });

  test('have true proportions, also on the sphere', () => {
    const ratio = (...args) => mapResolution(...args).reduce((width, height) => width / height);
    expect(ratio({ x: [0, 4], y: [0, 1] })).toBe(4);
    expect(ratio({ x: [0, 10], y: [55, 65] }, true)).toBe(0.5);
    const { plotWidth } = pixels({ domain: { x: [0, 10], y: [55, 65] }, geographic: true, size: [1, 1], values: [1] });
    expect(plotWidth).toBeGreaterThanOrEqual(768 / 2);
    expect(plotWidth).toBeLessThan(768 / 2 + 10);
  });

  test('show nodes where they are, and keep their size from frame to frame', () => {
    const frame = { domain: square, size: [1, 1], values: [0], range: [0, 1] };
    const plain = pixels(frame);
    const dotted = pixels({ ...frame, nodes: [0.25, 0.5], title: 'δ'.repeat(500), range: [0, 1e-9] });
    expect([dotted.width, dotted.height]).toEqual([plain.width, plain.height]);
    const changed = (x) =>
      Array.from({ length: 700 }, (_, y) => y + 70).filter((y) => dotted.at(x, y) !== plain.at(x, y));
    expect(changed(plain.left + 768 / 4)).toContain(55 + 768 / 2);
    expect(changed(plain.left + 768 / 2)).toEqual([]);
  });

  test('show the field through a crowd of nodes', () => {
    const nodes = Array.from({ length: 40_000 }, (_, i) => 0.48 + 0.04 * ((i * (i % 2 ? 0.37744 : 0.28492)) % 1));
    const { at, left } = pixels({ domain: square, size: [1, 1], values: [0], range: [0, 1], nodes });
    const green = (at(left + 768 / 2, 55 + 768 / 2) >> 8) & 255;
    expect(green).toBeGreaterThan(20);
    expect(green).toBeLessThan(255 / 5);
  });

  test('draw no false contour where a crowd of nodes covers a smooth field', () => {
    const nodes = Array.from({ length: 768 * 21 }, (_, k) => [(k % 768) / 768, 0.5 + (Math.floor(k / 768) - 10) / 768]);
    const values = Array.from({ length: 768 }, (_, i) => i / 767);
    const { at, left } = pixels({ domain: square, size: [768, 1], values, range: [0, 1], nodes: nodes.flat() });
    const green = Array.from({ length: 740 }, (_, i) => (at(left + 10 + i, 55 + 768 / 2) >> 8) & 255);
    expect(Math.max(...green.slice(1).map((level, i) => Math.abs(level - green[i])))).toBeLessThan(4);
  });

  test.each([
    [[0, 1], 5, 'plain', '0.0 0.2 0.4 0.6 0.8 1.0'],
    [[-3e-7, 3.5e-7], 4, 'plain', '−2e−7 0 2e−7'],
    [[5100001, 5100002], 2, 'plain', '5100001.0 5100001.5 5100002.0'],
    [[1e9, 1.002e9], 2, 'plain', '1.000e9 1.001e9 1.002e9'],
    [[-70, 70], 3, 'latitude', '60°S 0° 60°N'],
    [[0.11, 0.29], 1, 'plain', '0.15 0.20 0.25'],
  ])('label %j with round numbers that differ', (interval, parts, kind, labels) => {
    expect(
      ticks(interval, parts, kind)
        .map(({ label }) => label)
        .join(' '),
    ).toBe(labels);
  });

  test('are drawn for constant and empty fields, and refused for a wrong size', () => {
    for (const value of [0, -5, 1e300, Number.NaN]) {
      const { at, left } = pixels({ domain: square, size: [1, 1], values: [value] });
      expect(at(left + 50, 200) === LAND).toBe(Number.isNaN(value));
    }
    expect(() => encodeMap({ domain: square, size: [2, 2], values: [1] })).toThrow(InputError);
  });
});
