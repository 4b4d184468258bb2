import type { SolverState } from '../transport/solver-types.js';
import { crc32 } from './checksum.js';

const MAGIC = 'SCATFLOW';
/** Formats 1 and 2 are laid out alike. They differ in what the solver's state holds. */
const VERSION = 2;
/** The magic, the version and the length of the header. */
const PREFIX_BYTES = 16;
const CHECKSUM_BYTES = 4;
const ARRAY_TYPES = { f64: Float64Array, i32: Int32Array } as const;

export interface Checkpoint<About> {
  /** Anything that JSON can hold. */
  readonly about: About;
  readonly state: SolverState;
}

interface Header<About> {
  readonly about: About;
  /** The numbers are stored as doubles, since JSON has no infinity or negative zero. */
  readonly numbers: readonly string[];
  readonly arrays: readonly {
    readonly name: string;
    readonly type: keyof typeof ARRAY_TYPES;
    readonly length: number;
  }[];
}

export function encodeCheckpoint<About>({ about, state }: Checkpoint<About>): Uint8Array {
  const header: Header<About> = {
    about,
    numbers: Object.keys(state.numbers),
    arrays: Object.entries(state.arrays).map(([name, array]) => ({
      name,
      type: array instanceof Float64Array ? 'f64' : 'i32',
      length: array.length,
    })),
  };
  const text = new TextEncoder().encode(JSON.stringify(header));
  const parts = [text, Float64Array.from(Object.values(state.numbers)), ...Object.values(state.arrays)];
  const bytes = new Uint8Array(parts.reduce((size, part) => size + part.byteLength, PREFIX_BYTES + CHECKSUM_BYTES));
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode(MAGIC));
  view.setUint32(8, VERSION, true);
  view.setUint32(12, text.length, true);
  let offset = PREFIX_BYTES;
  for (const part of parts) {
    bytes.set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), offset);
    offset += part.byteLength;
  }
  view.setUint32(offset, crc32(bytes.subarray(0, offset)), true);
  return bytes;
}

/** `refuse` is told why the bytes cannot be used. */
export function decodeCheckpoint<About>(bytes: Uint8Array, refuse: (cause: string) => never): Checkpoint<About> {
  const end = bytes.length - CHECKSUM_BYTES;
  if (end < PREFIX_BYTES || String.fromCharCode(...bytes.subarray(0, MAGIC.length)) !== MAGIC) {
    refuse('it is damaged, or is not a checkpoint');
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(end, true) !== crc32(bytes.subarray(0, end))) {
    refuse('it is damaged or cut short: its checksum does not match');
  }
  const version = view.getUint32(8, true);
  if (version < 1 || version > VERSION) {
    refuse(`it has format ${version}, and this release of scatterflow reads formats up to ${VERSION}`);
  }
  try {
    return readBody(bytes.subarray(PREFIX_BYTES, end), view.getUint32(12, true));
  } catch {
    return refuse('it is damaged: its header does not describe its contents');
  }
}

function readBody<About>(body: Uint8Array, headerBytes: number): Checkpoint<About> {
  let offset = 0;
  // A copy, since the arrays are not aligned in the file.
  const take = (size: number): ArrayBuffer => {
    if (!(size >= 0 && offset + size <= body.length)) throw new RangeError('past the end');
    offset += size;
    return new Uint8Array(body.subarray(offset - size, offset)).buffer;
  };
  const header: Header<About> = JSON.parse(new TextDecoder().decode(take(headerBytes)));
  const values = new Float64Array(take(8 * header.numbers.length));
  const numbers = Object.fromEntries(header.numbers.map((name, i) => [name, values[i]]));
  const arrays = Object.fromEntries(
    header.arrays.map(({ name, type, length }) => {
      const Type = ARRAY_TYPES[type];
      return [name, new Type(take(length * Type.BYTES_PER_ELEMENT))];
    }),
  );
  if (offset !== body.length) throw new RangeError('bytes left over');
  return { about: header.about, state: { numbers, arrays } };
}
