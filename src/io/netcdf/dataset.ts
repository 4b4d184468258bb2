import { InputError } from '../../errors.js';

export type ValueType =
  | `${'int' | 'uint'}${8 | 16 | 32 | 64}`
  | 'float32'
  | 'float64'
  /** One character to a value. */
  | 'char';

export interface NumberAttribute {
  readonly type: ValueType;
  readonly values: readonly number[];
}

/** Keyed by the name in lower case. */
export type Attributes = ReadonlyMap<string, string | NumberAttribute>;

export interface Variable {
  readonly name: string;
  /** The name of the file that holds it. */
  readonly file: string;
  readonly type: ValueType;
  readonly dimensions: readonly string[];
  readonly shape: readonly number[];
  readonly attributes: Attributes;
  /** A block of the values as they are stored, the last dimension running fastest. */
  read(start: readonly number[], count: readonly number[]): Promise<Float64Array>;
}

/** The header of a file of arrays, whatever its format. */
export interface Dataset {
  readonly name: string;
  readonly format: string;
  readonly attributes: Attributes;
  readonly variables: readonly Variable[];
  /** Faults that the reader worked round. */
  readonly warnings?: readonly string[];
}

/** A whole global field at 1/25 degree fits. */
export const MAX_VALUES_IN_ONE_READ = 2 ** 26;

export function product(numbers: readonly number[]): number {
  return numbers.reduce((total: number, factor: number): number => total * factor, 1);
}

export function checkReadSize(file: string, name: string, count: readonly number[]): void {
  if (product(count) <= MAX_VALUES_IN_ONE_READ) return;
  throw new InputError(
    `${file}: "${name}" would be read as ${count.join(' x ')} values at once, and the limit is ` +
      `${MAX_VALUES_IN_ONE_READ}. If the header is sound, cut the file down to the region you need.`,
  );
}

/** A text attribute, or '' if there is none. */
export function textAttribute(owner: { readonly attributes: Attributes }, name: string): string {
  const value = owner.attributes.get(name);
  return typeof value === 'string' ? value.trim() : '';
}

/** The numbers of an attribute, even where they were written as text. */
export function numberAttribute(owner: { readonly attributes: Attributes }, name: string): readonly number[] {
  const value = owner.attributes.get(name) ?? '';
  if (typeof value !== 'string') return value.values;
  const words = value.match(/[^\s,]+/g) ?? [];
  return words.map((word: string): number => Number(word.replace(/f$/, ''))).filter(Number.isFinite);
}

export function lengthAlong(variable: Variable, dimension: string): number | undefined {
  return variable.shape[variable.dimensions.indexOf(dimension)];
}

/** The start of a message about a variable. */
export function placeOf(variable: Variable): string {
  return `${variable.file}: "${variable.name}"`;
}

/** Leaves out each file that has the same variables as an earlier one, as those of a series have. */
export function firstOfEachKind(datasets: readonly Dataset[]): Dataset[] {
  const kinds = datasets.map(({ variables }): string => variables.map(({ name }): string => name).join());
  return datasets.filter((_, i): boolean => kinds.indexOf(kinds[i]) === i);
}
