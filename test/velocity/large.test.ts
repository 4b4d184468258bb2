import { closeSync, openSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fileSource } from '../../src/io/file-source.node.js';
import { openVelocity } from '../../src/io/velocity/index.js';
import { scratchDirectory } from '../support/paths.js';
import {
  axis,
  classic,
  clean,
  DEGREES_EAST,
  DEGREES_NORTH,
  errorOf,
  expectClean,
  field,
  netcdf4,
  SPEED,
  steps,
} from './files.js';

function counted(source) {
  const tally = { bytes: 0 };
  const readSync = (offset, length) => {
    tally.bytes += length;
    return source.readSync(offset, length);
  };
  return [{ ...source, readSync, read: async (offset, length) => readSync(offset, length) }, tally];
}

function patch(path, offset, bytes) {
  const descriptor = openSync(path, 'r+');
  writeSync(descriptor, bytes, 0, bytes.length, offset);
  closeSync(descriptor);
}

// These files are nearly all holes, which take no room on disk.

test('NetCDF-3 of 6 GB is read a record at a time, and only within the domain', async () => {
  const [side, records] = [2000, 200];
  const plane = 4 * side * side;
  const small = classic(
    {
      time: axis([0], { units: 'hours since 2024-01-01' }),
      lat: axis(steps(0, 0.01, side), DEGREES_NORTH),
      lon: axis(steps(0, 0.01, side), DEGREES_EAST),
      one: 1,
      u: field('time one one', () => 0, SPEED),
      v: field('time one one', () => 0, SPEED),
    },
    { unlimited: 'time', version: 2 },
  );
  // The header is rewritten so that u and v span the axes: their dimensions, the count of records, and v's offset.
  const header = Buffer.from(small);
  const dimensions = (...ids) => Buffer.from(Uint32Array.of(3, ...ids).buffer).swap32();
  for (const _ of 'uv') dimensions(0, 1, 2).copy(header, header.indexOf(dimensions(0, 3, 3)));
  header.writeUint32BE(records, 4);
  const first = small.length - 16;
  const offset = (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer).swap64();
  offset(first + 8 + plane).copy(header, header.indexOf(offset(first + 12)));

  const path = join(scratchDirectory(), 'large.nc');
  const stride = 8 + 2 * plane;
  writeFileSync(path, header);
  truncateSync(path, first + records * stride);
  for (const record of steps(0, 1, records))
    patch(path, first + record * stride, Buffer.from(Float64Array.of(record).buffer).swap64());
  const rows = Buffer.from(new Float32Array(40 * side).fill(0.75).buffer).swap32();
  patch(path, first + (records - 1) * stride + 8 + plane + 4 * side * 985, rows);

  const [source, tally] = counted(fileSource(path));
  const velocity = await openVelocity([source], { domain: { x: [5, 5.1], y: [10, 10.1] } });
  expect(source.size).toBeGreaterThan(6e9);
  expect(tally.bytes).toBeLessThan(source.size / 100);
  expect(velocity.grid.times.at(-1)).toBe(199 * 3600);
  tally.bytes = 0;
  expect(await errorOf(velocity, () => [0, 0.75], records - 1)).toBe(0);
  expect(tally.bytes).toBeLessThan(plane / 20);
});

test('NetCDF-4 of 6 GB is not read whole', async () => {
  const path = join(scratchDirectory(), 'large.nc');
  writeFileSync(path, netcdf4(clean()));
  truncateSync(path, 6e9);
  const [source, tally] = counted(fileSource(path));
  await expectClean(await openVelocity([source]));
  expect(tally.bytes).toBeLessThan(1e6);
});
