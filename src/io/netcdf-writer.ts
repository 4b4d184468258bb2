import { InputError } from '../errors.js';

type Numbers = Int8Array | Int16Array | Int32Array | Float32Array | Float64Array;

export type NetcdfData = Numbers | string;

/** Plain numbers are doubles, except that `_FillValue` and `missing_value` take their variable's type. */
export type NetcdfAttributes = Readonly<Record<string, NetcdfData | number | readonly number[] | undefined>>;

export interface NetcdfVariable {
  readonly dimensions: readonly string[];
  /** The last dimension varies fastest. The kind of array gives the type in the file. */
  readonly data: NetcdfData;
  readonly attributes?: NetcdfAttributes;
}

export interface NetcdfContents {
  readonly dimensions: Readonly<Record<string, number>>;
  /** The record dimension. It comes first in each variable that has it. */
  readonly unlimited?: string;
  /** 1 is the classic format and 2 has 64-bit offsets. Default: 1 if the file fits. */
  readonly version?: 1 | 2;
  readonly attributes?: NetcdfAttributes;
  readonly variables: Readonly<Record<string, NetcdfVariable>>;
}

/** Bytes to write at a place in a file. */
export interface Patch {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

interface Slot {
  readonly name: string;
  readonly variable: NetcdfVariable;
  readonly perRecord: boolean;
  /** Of the whole variable, or of one record of it, without padding. */
  readonly byteLength: number;
  begin: number;
}

const TAG = { dimensions: 10, variables: 11, attributes: 12 } as const;
const RECORD_COUNT_OFFSET = 4;
const MAX_CLASSIC_OFFSET = 2 ** 31 - 4;
const MAX_VARIABLE_BYTES = 2 ** 32 - 4;

/** A whole NetCDF-3 file. */
export function encodeNetcdf(contents: NetcdfContents): Uint8Array {
  const layout = new NetcdfLayout(contents);
  const records = contents.unlimited === undefined ? 0 : contents.dimensions[contents.unlimited];
  const patches = [{ offset: 0, bytes: layout.header(records) }];
  for (const { name, variable, perRecord, byteLength } of layout.slots) {
    const bytes = bigEndian(variable.data);
    const parts = perRecord ? records : 1;
    if (bytes.length !== parts * byteLength) {
      const [given, needed] = [bytes.length, parts * byteLength].map((n): number => n / width(variable.data));
      throw new InputError(`NetCDF variable "${name}" has ${given} values, and its dimensions need ${needed}.`);
    }
    for (let record = 0; record < parts; record++) {
      const part = bytes.subarray(record * byteLength, (record + 1) * byteLength);
      patches.push({ offset: layout.offset(name, record), bytes: part });
    }
  }
  return assemble(patches, layout.size(records));
}

export function assemble(patches: readonly Patch[], size: number): Uint8Array {
  const file = new Uint8Array(size);
  for (const { offset, bytes } of patches) file.set(bytes, offset);
  return file;
}

/** Where everything lies in a NetCDF-3 file, so that it can be written in parts. Of `data` only the type counts. */
export class NetcdfLayout {
  readonly slots: readonly Slot[];
  private readonly version: 1 | 2;
  private readonly fixedSize: number;
  private readonly recordSize: number;

  constructor(private readonly contents: NetcdfContents) {
    this.slots = Object.entries(contents.variables).map(([name, variable]): Slot => this.slotFor(name, variable));
    const fixed = this.slots.filter((slot): boolean => !slot.perRecord);
    const repeated = this.slots.filter((slot): boolean => slot.perRecord);
    const dataSize = this.slots.reduce((sum, slot): number => sum + padded(slot.byteLength), 0);
    this.version = contents.version ?? (dataSize < MAX_CLASSIC_OFFSET / 2 ? 1 : 2);

    let end = this.header(0).length;
    for (const slot of [...fixed, ...repeated]) {
      slot.begin = end;
      end += padded(slot.byteLength);
    }
    this.fixedSize = repeated[0]?.begin ?? end;
    // The format leaves out the padding between the records of a lone record variable.
    this.recordSize = repeated.length === 1 ? repeated[0].byteLength : end - this.fixedSize;
  }

  size(records: number): number {
    return this.fixedSize + records * this.recordSize;
  }

  offset(name: string, record = 0): number {
    const slot = this.slots.find((candidate): boolean => candidate.name === name);
    if (!slot) throw new InputError(`The NetCDF file has no variable "${name}".`);
    return slot.begin + record * this.recordSize;
  }

  /** Values of a variable, from its element `first` in that record. */
  patch(name: string, data: Numbers, record = 0, first = 0): Patch {
    return { offset: this.offset(name, record) + first * data.BYTES_PER_ELEMENT, bytes: bigEndian(data) };
  }

  recordCount(records: number): Patch {
    return { offset: RECORD_COUNT_OFFSET, bytes: Uint8Array.from(word(records)) };
  }

  header(records: number): Uint8Array {
    const { dimensions, unlimited, attributes } = this.contents;
    const lengths = Object.entries(dimensions).map(([name, length]): number[] => [
      ...counted(name.normalize()),
      ...word(name === unlimited ? 0 : length),
    ]);
    const variables = this.slots.map((slot): number[] => this.describe(slot));
    return Uint8Array.from([
      ...new TextEncoder().encode('CDF'),
      this.version,
      ...word(records),
      ...list(TAG.dimensions, lengths),
      ...attributeList(attributes),
      ...list(TAG.variables, variables),
    ]);
  }

  private describe({ name, variable, byteLength, begin }: Slot): number[] {
    const dimensionNames = Object.keys(this.contents.dimensions);
    return [
      ...counted(name.normalize()),
      ...word(variable.dimensions.length),
      ...variable.dimensions.flatMap((dimension): number[] => word(dimensionNames.indexOf(dimension))),
      ...attributeList(variable.attributes, variable.data),
      ...word(typeCode(variable.data)),
      ...word(padded(byteLength)),
      ...(this.version === 2 ? word(Math.floor(begin / 2 ** 32)) : []),
      ...word(begin),
    ];
  }

  private slotFor(name: string, variable: NetcdfVariable): Slot {
    const { dimensions, unlimited } = this.contents;
    const perRecord = unlimited !== undefined && variable.dimensions[0] === unlimited;
    let byteLength = width(variable.data);
    for (const dimension of variable.dimensions.slice(perRecord ? 1 : 0)) {
      if (dimension === unlimited || !(dimensions[dimension] > 0)) {
        throw new InputError(`NetCDF variable "${name}": give its dimension "${dimension}" a fixed, positive length.`);
      }
      byteLength *= dimensions[dimension];
    }
    if (byteLength > MAX_VARIABLE_BYTES) {
      throw new InputError(`NetCDF variable "${name}" is over the format's limit of 4 GiB. Use a smaller grid.`);
    }
    return { name, variable, perRecord, byteLength, begin: 0 };
  }
}

function attributeList(attributes: NetcdfAttributes = {}, owner?: NetcdfData): number[] {
  const items = Object.entries(attributes).flatMap(([name, value]): number[][] => {
    if (value === undefined) return [];
    const model = name === '_FillValue' || name === 'missing_value' ? owner : undefined;
    const data = typeof value === 'string' || ArrayBuffer.isView(value) ? value : numbersLike(model, [value].flat());
    return [[...counted(name.normalize()), ...word(typeCode(data)), ...counted(data)]];
  });
  return list(TAG.attributes, items);
}

function numbersLike(model: NetcdfData | undefined, values: readonly number[]): Numbers {
  const Kind = typeof model === 'object' ? model.constructor : Float64Array;
  return (Kind as Float64ArrayConstructor).from(values);
}

function list(tag: number, items: readonly number[][]): number[] {
  return [...word(items.length > 0 ? tag : 0), ...word(items.length), ...items.flat()];
}

/** The number of elements, then the elements, padded to whole words. */
function counted(data: NetcdfData): number[] {
  const bytes = bigEndian(data);
  return [...word(bytes.length / width(data)), ...bytes, ...new Uint8Array(padded(bytes.length) - bytes.length)];
}

function word(value: number): number[] {
  return [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255];
}

function padded(byteLength: number): number {
  return 4 * Math.ceil(byteLength / 4);
}

function width(data: NetcdfData): number {
  return typeof data === 'string' ? 1 : data.BYTES_PER_ELEMENT;
}

function typeCode(data: NetcdfData): number {
  const index = [Int8Array, String, Int16Array, Int32Array, Float32Array, Float64Array].findIndex(
    (Kind): boolean => Object(data) instanceof Kind,
  );
  if (index < 0) throw new InputError('NetCDF-3 holds text and Int8, Int16, Int32, Float32 or Float64 arrays only.');
  return index + 1;
}

/** Typed arrays are little-endian on every platform that has WebAssembly or WebGPU. */
function bigEndian(data: NetcdfData): Uint8Array {
  if (typeof data === 'string') return new TextEncoder().encode(data);
  const source = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  const swapped = new Uint8Array(source.length);
  const last = data.BYTES_PER_ELEMENT - 1;
  for (let i = 0; i < source.length; i++) swapped[i] = source[i ^ last];
  return swapped;
}
