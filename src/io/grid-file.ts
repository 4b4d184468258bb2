import { InputError } from '../errors.js';
import type { Interval } from '../geometry/domain.js';
import { assemble, type NetcdfAttributes, NetcdfLayout, type NetcdfVariable, type Patch } from './netcdf-writer.js';

/** NetCDF's own default for doubles. */
const FILL_VALUE = 9.969209968386869e36;
const GLOBAL_ATTRIBUTES = { Conventions: 'CF-1.8', source: 'scatterflow' } as const;
const GRID_MAPPING = 'crs';

export const LONGITUDE_ATTRIBUTES = { standard_name: 'longitude', units: 'degrees_east' } as const;
export const LATITUDE_ATTRIBUTES = { standard_name: 'latitude', units: 'degrees_north' } as const;

export function cellCentres([low, high]: Interval, count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i): number => low + ((i + 0.5) * (high - low)) / count);
}

export interface FieldFileOptions {
  /** Cell centres, ascending. */
  x: Float64Array;
  y: Float64Array;
  geographic?: boolean;
  /** The radius, if x and y are longitude and latitude on the whole sphere. */
  sphere?: number | null;
  /** Of x and y, unless they are geographic. */
  axisUnits?: string;
  /** Such as `seconds since 2024-10-28 03:00:00`. Without it, time has no units. */
  time?: { units: string; calendar?: string };
  attributes?: NetcdfAttributes;
  /** The variables of (time, y, x), with their attributes. Default: one, named `u`. */
  fields?: Readonly<Record<string, NetcdfAttributes>>;
  /** Variables of (y, x). They hold the fill value until `map` gives them others. */
  maps?: Readonly<Record<string, NetcdfAttributes>>;
}

/** With several fields, an array for each, in their order. */
type FieldValues = Float64Array | readonly Float64Array[];

export interface Frame<Values = Float64Array> {
  readonly time: number;
  /** Row after row, from the lowest y. NaN is land. */
  readonly values: Values;
}

/** CF NetCDF of fields such as u(time, y, x), which can grow a frame at a time. */
export class FieldFile {
  private readonly layout: NetcdfLayout;
  private readonly fieldNames: readonly string[];

  constructor(private readonly options: FieldFileOptions) {
    const { x, y, geographic, sphere, axisUnits: units, time, attributes, fields = { u: {} }, maps = {} } = options;
    this.fieldNames = Object.keys(fields);
    const mapping: Record<string, NetcdfVariable> = sphere ? { [GRID_MAPPING]: sphereMapping(sphere) } : {};
    const shared = { grid_mapping: sphere ? GRID_MAPPING : undefined };
    const names = ['x', 'y', 'time', ...Object.keys(mapping), ...this.fieldNames, ...Object.keys(maps)];
    const repeated = names.find((name, i): boolean => names.indexOf(name) < i);
    if (repeated) throw new InputError(`A field file cannot hold two variables named "${repeated}". Rename one.`);
    const [xAttributes, yAttributes] =
      geographic || sphere
        ? [LONGITUDE_ATTRIBUTES, LATITUDE_ATTRIBUTES]
        : ['x', 'y'].map((name): NetcdfAttributes => ({ long_name: name, units }));
    const timeAttributes = time ? { standard_name: 'time', ...time } : { long_name: 'time' };
    this.layout = new NetcdfLayout({
      dimensions: { time: 0, y: y.length, x: x.length },
      unlimited: 'time',
      attributes: { ...GLOBAL_ATTRIBUTES, ...attributes },
      variables: {
        x: doubles(['x'], { ...xAttributes, axis: 'X' }),
        y: doubles(['y'], { ...yAttributes, axis: 'Y' }),
        time: doubles(['time'], { ...timeAttributes, axis: 'T' }),
        ...mapping,
        ...griddedVariables(fields, ['time', 'y', 'x'], shared),
        ...griddedVariables(maps, ['y', 'x'], shared),
      },
    });
  }

  /** A valid file with no frames. */
  empty(): Uint8Array {
    return this.encode([]);
  }

  /** Makes frame `index` the last. The count changes after the data, so the file is valid between any two bytes. */
  append(index: number, time: number, values: FieldValues): Patch[] {
    const fields = [values].flat();
    if (fields.length !== this.fieldNames.length) {
      throw new InputError(
        `A frame of ${this.fieldNames.join(', ')} needs an array for each, and has ${fields.length}.`,
      );
    }
    return [
      this.layout.patch('time', Float64Array.of(time), index),
      ...fields.map((field, i): Patch => this.cells(this.fieldNames[i], field, index)),
      this.layout.recordCount(index + 1),
    ];
  }

  /** Replaces the values of a map. */
  map(name: string, values: Float64Array): Patch {
    return this.cells(name, values, 0);
  }

  encode(frames: readonly Frame<FieldValues>[]): Uint8Array {
    const { x, y, maps = {} } = this.options;
    const patches = [
      { offset: 0, bytes: this.layout.header(0) },
      this.layout.patch('x', x),
      this.layout.patch('y', y),
      ...Object.keys(maps).map((name): Patch => this.map(name, new Float64Array(x.length * y.length).fill(Number.NaN))),
      ...frames.flatMap(({ time, values }, index): Patch[] => this.append(index, time, values)),
    ];
    return assemble(patches, this.layout.size(frames.length));
  }

  private cells(name: string, values: Float64Array, record: number): Patch {
    const { x, y } = this.options;
    if (values.length !== x.length * y.length) {
      throw new InputError(`A frame of ${x.length} x ${y.length} cells cannot hold ${values.length} values.`);
    }
    return this.layout.patch(name, filled(values), record);
  }
}

/** A grid mapping of CF, which holds nothing but its attributes. */
function sphereMapping(radius: number): NetcdfVariable {
  return doubles([], { grid_mapping_name: 'latitude_longitude', earth_radius: radius });
}

function griddedVariables(
  named: Readonly<Record<string, NetcdfAttributes>>,
  dimensions: readonly string[],
  shared: NetcdfAttributes,
): Record<string, NetcdfVariable> {
  return Object.fromEntries(
    Object.entries(named).map(([name, own]): [string, NetcdfVariable] => [
      name,
      doubles(dimensions, { long_name: 'transported field', ...own, ...shared, _FillValue: FILL_VALUE }),
    ]),
  );
}

export interface GridVariable {
  /** Any text. It is kept as `long_name`, and the variable takes the nearest name that CF allows. */
  readonly name: string;
  readonly attributes?: NetcdfAttributes;
}

export interface GridFileOptions {
  readonly coords: readonly GridVariable[];
  readonly fields: readonly GridVariable[];
  /** The length of each axis of a grid, fastest first; or the number of scattered points. */
  readonly shape: readonly number[] | number;
  readonly attributes?: NetcdfAttributes;
}

/** CF NetCDF of fields on a grid of any dimension or at scattered points, written in parts. */
export class GridFile {
  private readonly layout: NetcdfLayout;
  private readonly coordNames: readonly string[];
  private readonly fieldNames: readonly string[];

  constructor({ coords, fields, shape, attributes }: GridFileOptions) {
    const scattered = typeof shape === 'number';
    const names = variableNames([...coords, ...fields, { name: 'point' }]);
    this.coordNames = names.slice(0, coords.length);
    this.fieldNames = names.slice(coords.length, -1);
    const dimensions = scattered ? names.slice(-1) : this.coordNames;
    const shared = { coordinates: scattered ? this.coordNames.join(' ') : undefined, _FillValue: FILL_VALUE };
    const variables = [...coords, ...fields].map((variable, i): [string, NetcdfVariable] => {
      const own = { long_name: variable.name, ...variable.attributes };
      if (i < coords.length) return [names[i], doubles([dimensions[scattered ? 0 : i]], own)];
      return [names[i], doubles(dimensions.toReversed(), { ...own, ...shared })];
    });
    this.layout = new NetcdfLayout({
      dimensions: Object.fromEntries([shape].flat().map((length, i): [string, number] => [dimensions[i], length])),
      attributes: { ...GLOBAL_ATTRIBUTES, ...attributes },
      variables: Object.fromEntries(variables),
    });
  }

  header(): Patch {
    return { offset: 0, bytes: this.layout.header(0) };
  }

  /** Values of one coordinate, from its element `first` on. */
  coordinate(index: number, first: number, values: Float64Array): Patch {
    return this.layout.patch(this.coordNames[index], values, 0, first);
  }

  field(index: number, first: number, values: Float64Array): Patch {
    return this.layout.patch(this.fieldNames[index], filled(values), 0, first);
  }
}

function doubles(dimensions: readonly string[], attributes: NetcdfAttributes): NetcdfVariable {
  return { dimensions, attributes, data: new Float64Array() };
}

function filled(values: Float64Array): Float64Array {
  return values.map((value): number => (Number.isNaN(value) ? FILL_VALUE : value));
}

/** Distinct names of letters, digits and underscores that start with a letter. */
function variableNames(variables: readonly GridVariable[]): string[] {
  const taken = new Set<string>();
  for (const { name } of variables) {
    const words = name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[A-Za-z0-9]+/g) ?? ['value'];
    const base = words.join('_').replace(/^\d/, 'v$&').slice(0, 200);
    let candidate = base;
    for (let n = 2; taken.has(candidate); n++) candidate = `${base}_${n}`;
    taken.add(candidate);
  }
  return [...taken];
}
