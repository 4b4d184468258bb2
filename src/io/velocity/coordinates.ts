import { InputError } from '../../errors.js';
import { type Dataset, numberAttribute, textAttribute, type Variable } from '../netcdf/dataset.js';
import { chooseComponents } from './components.js';
import { DecisionLog } from './decisions.js';
import { type CoordinateSystem, mappingOf, metresPerUnit } from './layout.js';
import { openParts } from './series.js';
import type { VelocityOptions } from './types.js';

const DESCRIPTIONS: Readonly<Record<CoordinateSystem, string>> = {
  geographic: 'longitude and latitude',
  rotated: 'degrees about a rotated pole',
  projected: 'a plane',
  bare: 'a plane',
};
/** The attributes of a CF grid mapping that say where its coordinates lie on the Earth. */
const PARAMETER = /longitude|latitude|parallel|meridian|false_|scale_factor/;

/** What the x and y of a flow mean. */
export interface Coordinates {
  readonly file: string;
  readonly system: CoordinateSystem;
  readonly metresPerUnit: number;
  readonly mapping?: Variable;
}

/** It needs no domain, so it can tell in which units to ask for one. */
export async function readCoordinates(datasets: readonly Dataset[], options: VelocityOptions): Promise<Coordinates> {
  const log = new DecisionLog();
  const [part] = await openParts(chooseComponents(datasets, options, log).u, datasets, options, log);
  const { layout, variable } = part;
  const mapping = layout.system === 'geographic' ? undefined : mappingOf(part);
  return { file: variable.file, system: layout.system, metresPerUnit: metresPerUnit(layout), mapping };
}

/** The first attribute that both mappings have, with different values. */
function differenceOf(a: Variable, b: Variable): string | undefined {
  const [first, second] = [a, b].map((mapping) => textAttribute(mapping, 'grid_mapping_name'));
  if (first && second && first !== second) return 'grid_mapping_name';
  return [...a.attributes.keys()].find((name) => {
    const [ours, theirs] = [numberAttribute(a, name), numberAttribute(b, name)];
    return PARAMETER.test(name) && ours.some((value, k) => Math.abs(value - theirs[k]) > 1e-6 * Math.abs(value));
  });
}

/** Planes whose files name no projection are taken to be the same. */
export function checkSameCoordinates(own: Coordinates, first: Coordinates, key: string): void {
  const remedy = 'Regrid one file to the coordinates of the other, for example with cdo remapbil.';
  const [is, should] = [DESCRIPTIONS[own.system], DESCRIPTIONS[first.system]];
  if (is !== should)
    throw new InputError(`${key}: ${own.file} is on ${is}, but ${first.file} is on ${should}. ${remedy}`);
  const difference = own.mapping && first.mapping && differenceOf(own.mapping, first.mapping);
  if (difference) {
    throw new InputError(`${key}: the projections of ${own.file} and ${first.file} differ in ${difference}. ${remedy}`);
  }
}
