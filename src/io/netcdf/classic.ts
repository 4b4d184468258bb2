import { InputError } from '../../errors.js';
import { type ByteSource, shrunkError } from '../byte-source.js';
import { readClassicHeader, type StoredType, type StoredVariable } from './classic-header.js';
import { checkReadSize, type Dataset, product, type Variable } from './dataset.js';

const FORMATS: Record<number, string> = {
  1: 'NetCDF-3 classic',
  2: 'NetCDF-3 64-bit offset',
  5: 'NetCDF-3 64-bit data',
};

/** Values closer together than this are fetched in one read, gaps included. */
const PIECE_BYTES = 2 ** 20;

interface Block {
  readonly type: StoredType;
  readonly count: readonly number[];
  /** Bytes from one value to the next along each dimension. */
  readonly strides: readonly number[];
}

function isRecordVariable(variable: StoredVariable): boolean {
  return variable.dimensions[0]?.length === 0;
}

function bytesInRecord(variable: StoredVariable): number {
  return product(variable.dimensions.map(({ length }) => length || 1)) * variable.type.bytes;
}

function recordStride(variables: readonly StoredVariable[]): number {
  // A lone record variable is stored without padding.
  if (variables.length === 1) return bytesInRecord(variables[0]);
  return variables.reduce((sum, variable) => sum + 4 * Math.ceil(bytesInRecord(variable) / 4), 0);
}

function spanOf({ type, count, strides }: Block): number {
  return count.reduce((span, length, axis) => span + (length - 1) * strides[axis], type.bytes);
}

function decode(view: DataView, { type, count, strides }: Block, values: Float64Array): void {
  let filled = 0;
  const walk = (axis: number, at: number): void => {
    const [length, stride] = [count[axis] ?? 1, strides[axis] ?? 0];
    if (axis < count.length - 1) for (let i = 0; i < length; i++) walk(axis + 1, at + i * stride);
    else for (let i = 0; i < length; i++) values[filled++] = type.get(view, at + i * stride);
  };
  walk(0, 0);
}

/** Halves the block along its slowest dimension until each part is one small read. */
async function readBlock(source: ByteSource, offset: number, block: Block, values: Float64Array): Promise<void> {
  const span = spanOf(block);
  if (span <= PIECE_BYTES) {
    const bytes = await source.read(offset, span);
    if (bytes.length < span) throw shrunkError(source);
    return decode(new DataView(bytes.buffer, bytes.byteOffset, span), block, values);
  }
  const axis = block.count.findIndex((length) => length > 1);
  const half = Math.floor(block.count[axis] / 2);
  const first = { ...block, count: block.count.with(axis, half) };
  const second = { ...block, count: block.count.with(axis, block.count[axis] - half) };
  await readBlock(source, offset, first, values);
  await readBlock(source, offset + half * block.strides[axis], second, values.subarray(product(first.count)));
}

function toVariable(source: ByteSource, stored: StoredVariable, records: number, stride: number): Variable {
  const { name, type, attributes } = stored;
  const shape = stored.dimensions.map(({ length }) => length || records);
  const strides = shape.map((_, axis) => product(shape.slice(axis + 1)) * type.bytes);
  if (isRecordVariable(stored)) strides[0] = stride;
  const end = stored.offset + spanOf({ type, count: shape, strides });
  if (!shape.includes(0) && !(end <= source.size)) {
    throw new InputError(
      `${source.name} is truncated or damaged: "${name}" (${shape.join(' x ') || 1}) ends at byte ${end}, and the ` +
        `file has ${source.size}. Download or write it again.`,
    );
  }
  const read = async (start: readonly number[], count: readonly number[]): Promise<Float64Array> => {
    checkReadSize(source.name, name, count);
    const values = new Float64Array(product(count));
    const offset = start.reduce((sum, index, axis) => sum + index * strides[axis], stored.offset);
    if (values.length > 0) await readBlock(source, offset, { type, count, strides }, values);
    return values;
  };
  const dimensions = stored.dimensions.map((dimension) => dimension.name);
  return { name, file: source.name, type: type.name, dimensions, shape, attributes, read };
}

/** Opens NetCDF-3. Only the header is read now. */
export async function openClassic(source: ByteSource): Promise<Dataset> {
  const header = await readClassicHeader(source);
  const recordVariables = header.variables.filter(isRecordVariable);
  const stride = recordStride(recordVariables);
  const recordBytes = Math.max(0, source.size - (recordVariables[0]?.offset ?? source.size));
  const records = header.records ?? Math.floor(recordBytes / (stride || 1));
  return {
    name: source.name,
    format: FORMATS[header.version],
    attributes: header.attributes,
    variables: header.variables.map((stored) => toVariable(source, stored, records, stride)),
  };
}
