import { InputError } from '../errors.js';

/**
 * The bytes of a saved fit, all little-endian: "SFIT", the version, the length of a JSON header and a checksum of all
 * that follows, as u32; then the header and the arrays that it lists, each padded to a multiple of 8 bytes.
 */
const MAGIC = 0x54494653;
/** Version 2 is a fit on the sphere, which a reader of version 1 would take for one in 3-D. */
const NEWEST_VERSION = 2;
const PREAMBLE = 16;

const ARRAY_TYPES = { f64: Float64Array, i32: Int32Array, u32: Uint32Array };
type ArrayType = keyof typeof ARRAY_TYPES;
export type StoredArray = Float64Array | Int32Array | Uint32Array;

interface Entry {
  readonly name: string;
  readonly type: ArrayType;
  readonly length: number;
}

function padded(bytes: number): number {
  return 8 * Math.ceil(bytes / 8);
}

/** FNV-1a over 32-bit words. Any change to one word changes it. */
function checksum(buffer: ArrayBuffer): number {
  const words = new Int32Array(buffer, PREAMBLE);
  let hash = 0x811c9dc5;
  for (let i = 0; i < words.length; i++) hash = Math.imul(hash ^ words[i], 0x01000193);
  return hash >>> 0;
}

/** Each array is given in parts, which are stored end to end. */
export function pack(
  header: object,
  arrays: readonly [string, ArrayType, readonly ArrayLike<number>[]][],
  version = 1,
): Uint8Array {
  const entries = arrays.map(([name, type, parts]: (typeof arrays)[number]): Entry => {
    return { name, type, length: parts.reduce((sum: number, part: ArrayLike<number>): number => sum + part.length, 0) };
  });
  const text = new TextEncoder().encode(JSON.stringify({ ...header, arrays: entries }));
  const bytesOf = ({ type, length }: Entry): number => padded(length * ARRAY_TYPES[type].BYTES_PER_ELEMENT);
  let offset = PREAMBLE + padded(text.length);
  const bytes = new Uint8Array(entries.reduce((sum: number, entry: Entry): number => sum + bytesOf(entry), offset));
  bytes.set(text, PREAMBLE);
  for (const [i, entry] of entries.entries()) {
    const target = new ARRAY_TYPES[entry.type](bytes.buffer, offset, entry.length);
    let at = 0;
    for (const part of arrays[i][2]) {
      target.set(part, at);
      at += part.length;
    }
    offset += bytesOf(entry);
  }
  new Uint32Array(bytes.buffer, 0, 4).set([MAGIC, version, text.length, checksum(bytes.buffer)]);
  return bytes;
}

export function unpack<Header>(input: Uint8Array | ArrayBuffer): [Header, Map<string, StoredArray>] {
  const given = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
  // The copy is aligned, and the caller cannot change it.
  const { buffer } = new Uint8Array(given instanceof Uint8Array ? given : []);
  const [magic, version, headerLength, stated] = buffer.byteLength >= PREAMBLE ? new Uint32Array(buffer, 0, 4) : [];
  if (magic !== MAGIC) throw new InputError('These bytes are not a saved fit. Pass what `save()` returned.');
  if (version < 1 || version > NEWEST_VERSION) {
    throw new InputError(
      `The saved fit has format ${version}, and this release reads formats up to ${NEWEST_VERSION}. Update scatterflow.`,
    );
  }
  const damaged = new InputError('The saved fit is cut short or damaged. Copy it again, or fit the data anew.');
  if (buffer.byteLength % 8 !== 0 || checksum(buffer) !== stated) throw damaged;
  try {
    const header: Header & { arrays: Entry[] } = JSON.parse(
      new TextDecoder().decode(new Uint8Array(buffer, PREAMBLE, headerLength)),
    );
    const arrays = new Map<string, StoredArray>();
    let offset = PREAMBLE + padded(headerLength);
    for (const { name, type, length } of header.arrays) {
      const array = new ARRAY_TYPES[type](buffer, offset, length);
      arrays.set(name, array);
      offset += padded(array.byteLength);
    }
    return [header, arrays];
  } catch {
    throw damaged;
  }
}
