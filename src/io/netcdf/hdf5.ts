import h5wasm, { type Group, type Dataset as Hdf5Array, type Metadata } from 'h5wasm';
import { InputError } from '../../errors.js';
import type { ByteSource } from '../byte-source.js';
import {
  type Attributes,
  checkReadSize,
  type Dataset,
  type NumberAttribute,
  numberAttribute,
  product,
  textAttribute,
  type ValueType,
  type Variable,
} from './dataset.js';
import { accessHdf5, type Hdf5Access } from './hdf5-access.js';

const INTEGER_CLASS = 0;
const FLOAT_CLASS = 1;
const STRING_CLASS = 3;
const ENUM_CLASS = 8;
/** Groups can link to one another in a loop. */
const MAX_OBJECTS = 20_000;
const MAX_DEPTH = 8;
const MAX_ATTRIBUTE_BYTES = 2 ** 20;
/** HDF5 inflates a whole chunk to read any of it. */
const MAX_CHUNK_BYTES = 2 ** 30;

interface StoredArray {
  readonly path: string;
  readonly type: ValueType;
  readonly shape: readonly number[];
  readonly chunkBytes: number;
  readonly attributes: Attributes;
  /** The path of the dimension attached to each axis, if any. */
  readonly scales: readonly (string | undefined)[];
}

function typeOf({ type, size, signed, vlen }: Metadata): ValueType | null {
  if (vlen) return null;
  if (type === STRING_CLASS) return size === 1 ? 'char' : null;
  if (type === FLOAT_CLASS) return size === 4 ? 'float32' : size === 8 ? 'float64' : null;
  const integer = (type === INTEGER_CLASS || type === ENUM_CLASS) && [1, 2, 4, 8].includes(size);
  return integer ? (`${signed ? 'int' : 'uint'}${8 * size}` as ValueType) : null;
}

function toNumbers(value: unknown): Float64Array {
  if (value instanceof BigInt64Array || value instanceof BigUint64Array) return Float64Array.from(value, Number);
  if (ArrayBuffer.isView(value)) return new Float64Array(value as Float32Array);
  const items = Array.isArray(value) ? value : [value];
  return Float64Array.from(items, (item) => (typeof item === 'string' ? item.charCodeAt(0) || 0 : Number(item)));
}

function readAttributes(owner: Group | Hdf5Array): Attributes {
  const attributes = new Map<string, string | NumberAttribute>();
  for (const [name, attribute] of Object.entries(owner.attrs)) {
    const { metadata } = attribute;
    if (!metadata.shape || metadata.size * metadata.total_size > MAX_ATTRIBUTE_BYTES) continue;
    const type = typeOf(metadata);
    if (metadata.type === STRING_CLASS) attributes.set(name.toLowerCase(), [attribute.value].flat().join(' '));
    else if (type) attributes.set(name.toLowerCase(), { type, values: [...toNumbers(attribute.value)] });
  }
  return attributes;
}

function describeArray(array: Hdf5Array): StoredArray | null {
  const { shape, chunks, size } = array.metadata;
  const type = typeOf(array.metadata);
  if (!shape || !type) return null;
  const attached = 'DIMENSION_LIST' in array.attrs;
  const scales = shape.map((_, axis) => (attached ? array.get_attached_scales(axis)[0] : undefined));
  const chunkBytes = chunks ? product(chunks) * size : 0;
  return { path: array.path, type, shape, chunkBytes, attributes: readAttributes(array), scales };
}

function listArrays(root: Group, file: string): StoredArray[] {
  const arrays: StoredArray[] = [];
  const groups = [root];
  let seen = 0;
  for (const group of groups) {
    for (const key of group.keys()) {
      const entity = group.get(key);
      if (++seen > MAX_OBJECTS) {
        throw new InputError(`${file} holds over ${MAX_OBJECTS} objects. Copy the velocity to a file of its own.`);
      }
      const array = entity instanceof h5wasm.Dataset ? describeArray(entity) : null;
      if (array) arrays.push(array);
      if (entity instanceof h5wasm.Group && entity.path.split('/').length <= MAX_DEPTH) groups.push(entity);
    }
  }
  return arrays;
}

function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1).replace(/^_nc4_non_coord_/, '');
}

/** NetCDF-4 has three ways to name a dimension. Plain HDF5 has none, so there a length must identify it. */
function dimensionName(array: StoredArray, axis: number, all: readonly StoredArray[]): string {
  const scale = array.scales[axis];
  if (scale) return baseName(scale);
  if (axis === 0 && textAttribute(array, 'class') === 'DIMENSION_SCALE') return baseName(array.path);
  const id = numberAttribute(array, '_netcdf4coordinates')[axis];
  const matches = all.filter((other) =>
    id === undefined
      ? other.shape.length === 1 && other.shape[0] === array.shape[axis]
      : textAttribute(other, 'class') === 'DIMENSION_SCALE' && numberAttribute(other, '_netcdf4dimid')[0] === id,
  );
  return matches.length === 1 ? baseName(matches[0].path) : `unnamed_${axis}`;
}

function blockReader(access: Hdf5Access, file: string, { path, chunkBytes }: StoredArray): Variable['read'] {
  return async (start: readonly number[], count: readonly number[]): Promise<Float64Array> => {
    checkReadSize(file, baseName(path), count);
    if (chunkBytes > MAX_CHUNK_BYTES) {
      throw new InputError(
        `${file}: "${baseName(path)}" has chunks of over 1 GiB. Make them smaller with "nccopy -c".`,
      );
    }
    if (count.includes(0)) return new Float64Array(0);
    const ranges = start.map((first, axis): [number, number] => [first, first + count[axis]]);
    return access((root) => {
      const array = new h5wasm.Dataset(root.file_id, path);
      return toNumbers(ranges.length > 0 ? array.slice(ranges) : array.value);
    });
  };
}

/** Opens NetCDF-4. Only the header is read now. */
export async function openHdf5(source: ByteSource): Promise<Dataset> {
  const access = await accessHdf5(source);
  const file = source.name;
  const { attributes, arrays } = access((root) => ({
    attributes: readAttributes(root),
    arrays: listArrays(root, file),
  }));
  const taken = new Set<string>();
  const variables: Variable[] = [];
  for (const array of arrays) {
    if (textAttribute(array, 'name').startsWith('This is a netCDF dimension but not')) continue;
    const name = taken.has(baseName(array.path)) ? array.path.slice(1) : baseName(array.path);
    taken.add(name);
    const { type, shape } = array;
    const dimensions = shape.map((_, axis) => dimensionName(array, axis, arrays));
    const read = blockReader(access, file, array);
    variables.push({ name, file, type, dimensions, shape, attributes: array.attributes, read });
  }
  return { name: file, format: 'NetCDF-4', attributes, variables };
}
