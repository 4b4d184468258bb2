import { InputError } from '../../errors.js';
import type { ByteSource } from '../byte-source.js';
import type { Attributes, NumberAttribute, ValueType } from './dataset.js';

export interface StoredType {
  readonly name: ValueType;
  readonly bytes: number;
  get(view: DataView, at: number): number;
}

/** In the order of their codes, which start at 1. */
const TYPES: readonly StoredType[] = [
  { name: 'int8', bytes: 1, get: (view: DataView, at: number): number => view.getInt8(at) },
  { name: 'char', bytes: 1, get: (view: DataView, at: number): number => view.getUint8(at) },
  { name: 'int16', bytes: 2, get: (view: DataView, at: number): number => view.getInt16(at) },
  { name: 'int32', bytes: 4, get: (view: DataView, at: number): number => view.getInt32(at) },
  { name: 'float32', bytes: 4, get: (view: DataView, at: number): number => view.getFloat32(at) },
  { name: 'float64', bytes: 8, get: (view: DataView, at: number): number => view.getFloat64(at) },
  { name: 'uint8', bytes: 1, get: (view: DataView, at: number): number => view.getUint8(at) },
  { name: 'uint16', bytes: 2, get: (view: DataView, at: number): number => view.getUint16(at) },
  { name: 'uint32', bytes: 4, get: (view: DataView, at: number): number => view.getUint32(at) },
  { name: 'int64', bytes: 8, get: (view: DataView, at: number): number => Number(view.getBigInt64(at)) },
  { name: 'uint64', bytes: 8, get: (view: DataView, at: number): number => Number(view.getBigUint64(at)) },
];

const DIMENSION_TAG = 10;
const VARIABLE_TAG = 11;
const ATTRIBUTE_TAG = 12;
const MAX_HEADER_BYTES = 2 ** 24;
const MAX_RANK = 32;

export interface StoredDimension {
  readonly name: string;
  /** Zero for the record dimension. */
  readonly length: number;
}

export interface StoredVariable {
  readonly name: string;
  readonly dimensions: readonly StoredDimension[];
  readonly attributes: Attributes;
  readonly type: StoredType;
  readonly offset: number;
}

export interface ClassicHeader {
  /** 1 classic, 2 with 64-bit offsets, 5 with 64-bit data. */
  readonly version: number;
  /** Null in a file that was streamed, whose size gives the count. */
  readonly records: number | null;
  readonly attributes: Attributes;
  readonly variables: readonly StoredVariable[];
}

/** The header goes on past the bytes in hand. */
class NeedsBytes extends Error {
  readonly end: number;
  constructor(end: number) {
    super();
    this.end = end;
  }
}

const utf8 = new TextDecoder();

class HeaderParser {
  private readonly view: DataView;
  private readonly version: number;
  private readonly file: string;
  private at = 4;

  constructor(bytes: Uint8Array, file: string) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.version = bytes[3];
    this.file = file;
  }

  parse(): ClassicHeader {
    const records = this.count();
    const streamed = records === (this.version === 5 ? 2 ** 64 : 2 ** 32 - 1);
    const dimensions = this.list(DIMENSION_TAG, (): StoredDimension => ({ name: this.name(), length: this.count() }));
    const attributes = this.attributes();
    const variables = this.list(VARIABLE_TAG, (): StoredVariable => this.variable(dimensions));
    if (variables.some(({ offset }: StoredVariable): boolean => offset < this.at)) this.fail('data lie inside it');
    return { version: this.version, records: streamed ? null : records, attributes, variables };
  }

  private fail(cause: string): never {
    throw new InputError(
      `${this.file}: the NetCDF header is damaged near byte ${this.at} (${cause}). Download or write the file again.`,
    );
  }

  /** Moves past some bytes and their padding, and returns where they start. */
  private take(bytes: number): number {
    const start = this.at;
    const end = start + 4 * Math.ceil(bytes / 4);
    if (end > this.view.byteLength) throw new NeedsBytes(end);
    this.at = end;
    return start;
  }

  private integer(wide: boolean): number {
    return wide ? Number(this.view.getBigUint64(this.take(8))) : this.view.getUint32(this.take(4));
  }

  private count(): number {
    return this.integer(this.version === 5);
  }

  private text(length: number): string {
    const start = this.view.byteOffset + this.take(length);
    return utf8.decode(new Uint8Array(this.view.buffer, start, length)).split('\0', 1)[0];
  }

  private name(): string {
    return this.text(this.count()) || this.fail('a name is empty');
  }

  private type(): StoredType {
    return TYPES[this.integer(false) - 1] ?? this.fail('a type is unknown');
  }

  private list<T>(tag: number, item: () => T): T[] {
    const found = this.integer(false);
    const length = this.count();
    if (found !== tag && (found !== 0 || length !== 0)) this.fail('a list has the wrong tag');
    const items: T[] = [];
    while (items.length < length) items.push(item());
    return items;
  }

  private attributes(): Attributes {
    return new Map(
      this.list(ATTRIBUTE_TAG, (): [string, string | NumberAttribute] => [this.name().toLowerCase(), this.value()]),
    );
  }

  private value(): string | NumberAttribute {
    const type = this.type();
    const length = this.count();
    if (type.name === 'char') return this.text(length);
    const start = this.take(length * type.bytes);
    const values = Array.from({ length }, (_: unknown, i: number): number =>
      type.get(this.view, start + i * type.bytes),
    );
    return { type: type.name, values };
  }

  private variable(known: readonly StoredDimension[]): StoredVariable {
    const name = this.name();
    const rank = this.count();
    if (rank > MAX_RANK) this.fail(`"${name}" claims ${rank} dimensions`);
    const dimensions: StoredDimension[] = [];
    for (let axis = 0; axis < rank; axis++) {
      const dimension = known[this.count()] ?? this.fail(`"${name}" has an unknown dimension`);
      if (dimension.length === 0 && axis > 0) this.fail(`"${name}" has an empty dimension`);
      dimensions.push(dimension);
    }
    const attributes = this.attributes();
    const type = this.type();
    // The stored size overflows for large variables, so the shape is used in its place.
    this.count();
    return { name, dimensions, attributes, type, offset: this.integer(this.version > 1) };
  }
}

/** The header does not state its own length, so more is read until it parses. */
export async function readClassicHeader(source: ByteSource): Promise<ClassicHeader> {
  for (let length = 2 ** 15; ; ) {
    const bytes = await source.read(0, length);
    try {
      return new HeaderParser(bytes, source.name).parse();
    } catch (error) {
      if (!(error instanceof NeedsBytes)) throw error;
      if (error.end > source.size || bytes.length < length) {
        throw new InputError(
          `${source.name} is truncated or damaged: its header goes on past the file's ${source.size} bytes. ` +
            'Download or write it again.',
        );
      }
      if (error.end > MAX_HEADER_BYTES) {
        throw new InputError(
          `${source.name}: the header claims more than the limit of ${MAX_HEADER_BYTES / 2 ** 20} MiB, so it is ` +
            'probably damaged. Download or write the file again.',
        );
      }
      length = Math.max(error.end, 4 * length);
    }
  }
}
