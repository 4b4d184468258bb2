import { InputError } from '../../errors.js';
import { type Dataset, textAttribute, type Variable } from '../netcdf/dataset.js';
import { listed } from '../table/messages.js';
import type { DecisionLog } from './decisions.js';
import type { VelocityOptions } from './types.js';
import { speedIn } from './units.js';

export interface ComponentPair {
  readonly u: Variable;
  readonly v: Variable;
}

const COMMON_NAME = new RegExp(
  '^(u|uo|us|uu|ux|uvel|ucur|ucurr|ucurrent|utotal|ugos|ubar|ua|uas|uwnd|uwind|ugrd|u\\d+m?|\\d+u|vx|velx|' +
    'ssu|vozocrtx|ewct|[ux][_-].+|.+[_-]u|.+_u_component.*|(vel|velocity|current|wind)_?[ux]|east(ward)?_?(vel|wind|curr).*)$',
);
const NOT_A_VELOCITY =
  /stress|tau|flux|tendency|gradient|transport|(?<!t)err|std|varian|qc|flag|mask|friction|star$|shear|^(lon|lat|x|y)_[uv]$/;
/** Real velocities that are seldom the ones meant. */
const MINOR = /stokes|(?<![a-t])ice|bottom|gust|anomal|storm|neutral|max|tropopause|^u(s?)sd/;
/** Part of a current, or its mean over the depth. */
const PARTIAL = /^u_?bar|barotropic|tid(e|al)\b|geostroph|(vertically|depth)[ _-](averaged|integrated|mean)/;
const NEAR_GROUND = /(?<!\d)10(?!\d)|height_above_ground/;
const MEDIA: readonly (readonly [RegExp, 'air' | 'water'])[] = [
  [/water|current/, 'water'],
  [/wind|wnd|^[uv]grd|^[uv]_?\d+m?$|^\d+[uv]$|^[uv]as$|\bair/, 'air'],
  [/ocean|momentum|^[uv]o$|^vo(zo|me)crt/, 'water'],
];

/** How the name of an x component turns into its partner's. */
const SWAPS: readonly (readonly [string, string])[] = [
  ['u', 'v'],
  ['x', 'y'],
  ['east', 'north'],
  ['zonal', 'meridional'],
  ['zocrtx', 'mecrty'],
  ['ewct', 'nsct'],
];

/** The name and the descriptions of a variable, in lower case. */
export function wordsOf(variable: Variable): string[] {
  const descriptions = ['standard_name', 'long_name', 'description'].map((name) => textAttribute(variable, name));
  return [variable.name, ...descriptions].map((text) => text.slice(0, 300).toLowerCase());
}

export function mediumOf(variable: Variable): 'air' | 'water' | 'unknown' {
  const [name, ...descriptions] = wordsOf(variable);
  for (const text of [...descriptions, name]) {
    const medium = MEDIA.find(([pattern]) => pattern.test(text))?.[1];
    if (medium) return medium;
  }
  return 'unknown';
}

/** The standard name with its direction blanked out, if it is that of a velocity in this direction. */
function standardKind(variable: Variable, direction: RegExp): string | undefined {
  const [, standard, long] = wordsOf(variable);
  const name = (standard || long.replace(/[([].*/, '').trim()).replace(/\s+/g, '_');
  const isVelocity = /velocity|wind|current/.test(name) && !NOT_A_VELOCITY.test(name);
  return isVelocity && direction.test(name) ? name.replace(direction, '*') : undefined;
}

const xKind = (variable: Variable): string | undefined => standardKind(variable, /eastward|zonal|(?<![a-z])x(?=_)/);
const yKind = (variable: Variable): string | undefined =>
  standardKind(variable, /northward|meridional|(?<![a-z])y(?=_)/);

function partnerNames(name: string): string[] {
  const swapOne = (text: string): string[] =>
    SWAPS.flatMap(([from, to]) =>
      [...text.matchAll(new RegExp(from, 'g'))].map(
        ({ index }) => text.slice(0, index) + to + text.slice(index + from.length),
      ),
    );
  const once = swapOne(name.slice(0, 100).toLowerCase());
  return [...once, ...once.slice(0, 8).flatMap(swapOne)];
}

function partnerOf(u: Variable, fields: readonly Variable[]): Variable | undefined {
  const kind = xKind(u);
  const names = partnerNames(u.name);
  const named = fields.filter((field) => names.includes(field.name.toLowerCase()) && !xKind(field));
  const alike = kind === undefined ? [] : fields.filter((field) => yKind(field) === kind);
  return named.find((field) => alike.includes(field)) ?? (alike.length === 1 ? alike[0] : named[0]);
}

/** Whole currents come before parts of them, those before the wind, and the wind before anything else. */
const TIERS = { minor: 0, wind: 16, partial: 32, current: 48 } as const;

function tierOf(variable: Variable, recognised: boolean): number {
  const says = (pattern: RegExp): boolean => wordsOf(variable).some((text) => pattern.test(text));
  if (!recognised || says(MINOR)) return TIERS.minor;
  if (mediumOf(variable) === 'air') return TIERS.wind + 8 * Number(says(NEAR_GROUND));
  return says(PARTIAL) ? TIERS.partial : TIERS.current;
}

/** Zero for a variable that is not an x component; more for one that is more likely to be wanted. */
function merit(variable: Variable): number {
  const [name] = wordsOf(variable);
  const standard = xKind(variable) !== undefined;
  const units = textAttribute(variable, 'units');
  const inSpeed = speedIn(units) !== undefined;
  const common =
    COMMON_NAME.test(name) && (inSpeed || units === '' || !/[_-]/.test(name) || /vel|water|wind/.test(name));
  const byName = (common || (inSpeed && /^u|east|zonal|x$/.test(name))) && !NOT_A_VELOCITY.test(name);
  if (!standard && (!byName || yKind(variable))) return 0;
  const recognised = common || standard || mediumOf(variable) !== 'unknown';
  return 1 + Number(inSpeed) + 2 * Number(common) + 4 * Number(standard) + tierOf(variable, recognised);
}

function fieldsOf(datasets: readonly Dataset[]): Variable[] {
  const byName = new Map<string, Variable>();
  for (const variable of datasets.flatMap(({ variables }) => variables)) {
    const isField = variable.type !== 'char' && variable.shape.length > 0 && variable.dimensions[0] !== variable.name;
    if (isField && !byName.has(variable.name)) byName.set(variable.name, variable);
  }
  return [...byName.values()];
}

/** The variable of exactly this name or, failing that, of this name in another letter case. */
export function variableNamed(variables: readonly Variable[], name: string): Variable | undefined {
  const lower = name.toLowerCase();
  return variables.find((each) => each.name === name) ?? variables.find((each) => each.name.toLowerCase() === lower);
}

function namedPair(fields: readonly Variable[], { x, y }: VelocityOptions, files: string): ComponentPair {
  const find = (key: string, name: string): Variable => {
    const variable = variableNamed(fields, name);
    if (variable) return variable;
    const names = listed(
      fields.map((field) => field.name),
      40,
    );
    throw new InputError(`velocity.${key}: there is no field "${name}" in ${files}. Choose among: ${names}.`);
  };
  let u = x === undefined ? undefined : find('x', x);
  const v = y === undefined ? u && partnerOf(u, fields) : find('y', y);
  u ??= fields.find((field) => merit(field) > 0 && partnerOf(field, fields) === v);
  if (!u || !v)
    throw new InputError(`${files}: "${x ?? y}" has no evident partner. Set both velocity.x and velocity.y.`);
  if (u === v) throw new InputError(`velocity.x and velocity.y both name "${u.name}". Name one variable for each.`);
  return { u, v };
}

function noPair(fields: readonly Variable[], files: string): InputError {
  const lone =
    fields.find((field) => merit(field) > 0) ??
    fields.find((field) => yKind(field) || /^(v|vo|vvel|vwnd|vgrd|v10|water_v)$/i.test(field.name));
  if (lone) {
    return new InputError(
      `${files}: "${lone.name}" is one component of a velocity, and the other is missing. If it is in another ` +
        'file, give both files; if it has an unusual name, set velocity.x and velocity.y.',
    );
  }
  const names = listed(
    fields.map((field) => field.name),
    40,
  );
  return new InputError(
    `${files}: no velocity was found among the fields (${names || 'there are none'}). Name its two components ` +
      'with velocity.x and velocity.y.',
  );
}

/** Finds the variables that hold the two components. */
export function chooseComponents(
  datasets: readonly Dataset[],
  options: VelocityOptions,
  log: DecisionLog,
): ComponentPair {
  const fields = fieldsOf(datasets);
  const files = listed(
    datasets.map(({ name }) => name),
    3,
  );
  const label = ({ u, v }: ComponentPair): string => `"${u.name}" and "${v.name}"`;
  if (options.x !== undefined || options.y !== undefined) {
    const pair = namedPair(fields, options, files);
    if (yKind(pair.u) && xKind(pair.v)) {
      log.warn('variables', `${label(pair)}, as asked, but the file describes them the other way round. Swap them.`);
    } else log.note('variables', `${label(pair)}, as asked.`);
    return pair;
  }
  const candidates = fields.filter((field) => merit(field) > 0).sort((a, b) => merit(b) - merit(a));
  const [best, ...others] = candidates.slice(0, 100).flatMap((u): ComponentPair[] => {
    const v = partnerOf(u, fields);
    return v ? [{ u, v }] : [];
  });
  if (!best) throw noPair(fields, files);
  // Currents that lack a component must not quietly give way to the wind in the same file.
  if (merit(candidates[0]) > TIERS.current && merit(best.u) < TIERS.partial) throw noPair(candidates, files);
  const found = `${label(best)}, found by ${xKind(best.u) ? 'their descriptions' : 'their names'}.`;
  if (others.length === 0) log.note('variables', found);
  else {
    const rest = listed(others.map(label), 6);
    log.warn(
      'variables',
      `${found} To read ${others.length > 1 ? 'one of ' : ''}${rest}, set velocity.x and velocity.y.`,
    );
  }
  return best;
}
