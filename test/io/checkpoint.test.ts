import { crc32 as zlibCrc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { decodeCheckpoint, encodeCheckpoint } from '../../src/io/checkpoint.js';
import { crc32 } from '../../src/io/checksum.js';

const CHECKPOINT = {
  about: { title: 'Föhn' },
  state: {
    numbers: { low: -Infinity, zero: -0, third: 1 / 3 },
    arrays: {
      seed: Int32Array.of(-1, 2, 3),
      u: Float64Array.of(9, 5e-324, Number.NaN).subarray(1),
      none: new Int32Array(),
    },
  },
};
const BYTES = encodeCheckpoint(CHECKPOINT);

function decode(bytes: Uint8Array) {
  return decodeCheckpoint(bytes, (cause) => {
    throw new InputError(cause);
  });
}

function withByte(index: number, value: number): Uint8Array {
  const bytes = Buffer.from(BYTES);
  bytes[index] = value;
  bytes.writeUInt32LE(zlibCrc32(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}

test('the checksum is that of zlib, in one piece or several', () => {
  expect(crc32(BYTES.subarray(50, 99), crc32(BYTES.subarray(0, 50)))).toBe(zlibCrc32(BYTES.subarray(0, 99)));
});

test('every bit comes back, wherever the bytes lie in their buffer', () => {
  expect(decode(Buffer.concat([Buffer.of(0), BYTES]).subarray(1))).toEqual(CHECKPOINT);
});

test('any flipped bit and any cut is refused', () => {
  for (let i = 0; i < BYTES.length; i++) {
    expect(() => decode(BYTES.with(i, BYTES[i] ^ (1 << (i % 8))))).toThrow('damaged');
    expect(() => decode(BYTES.subarray(0, i))).toThrow('damaged');
  }
});

test('a later format is named as such', () => {
  expect(() => decode(withByte(8, 3))).toThrow('it has format 3');
});

test('a header that claims more than the file holds is refused', () => {
  expect(() => decode(withByte(15, 0x7f))).toThrow('does not describe');
  expect(() => decode(withByte(Buffer.from(BYTES).indexOf('"length":3') + 9, 0x39))).toThrow('does not describe');
});
