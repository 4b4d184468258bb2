import { lengthAlong, numberAttribute, textAttribute, type Variable } from '../netcdf/dataset.js';
import { mediumOf, wordsOf } from './components.js';
import type { DecisionLog } from './decisions.js';
import { isVertical } from './levels.js';
import { liesAlong, neighboursOf, type PlaneDimensions } from './plane.js';
import type { Part } from './series.js';

export interface Mask {
  readonly variable: Variable;
  isLand(value: number): boolean;
}

const MASK_NAME =
  /^((land|sea|ocean|water|wet|wetdry|land_?sea|sea_?land|land_?binary|[tuv])?_?mask(_?(rho|u|v|c|t))?|lsm|lsmask|land|wet|wet_(cells|nodes))$/i;
const MASK_STANDARD_NAME = /^(land|sea)_(binary_mask|area_fraction)$/;
/** Such as sea, land, lake, river and ice. A mask with more values holds fractions or counts. */
const MOST_CODES = 5;
const WATER_WORD = '(?:water|sea|ocean|wet)';

function isMask(variable: Variable): boolean {
  const named = MASK_NAME.test(variable.name) || MASK_STANDARD_NAME.test(textAttribute(variable, 'standard_name'));
  return named && variable.type !== 'char';
}

/** NEMO's file of masks has another name for the vertical than its files of currents. */
function withLevelsOf(mask: Variable, part: Part): Variable {
  const level = [...part.indices.keys()].find((name) => isVertical(part, name));
  if (level === undefined || mask.dimensions.includes(level)) return mask;
  const isLevel = (name: string, axis: number): boolean =>
    !part.variable.dimensions.includes(name) &&
    mask.shape[axis] === lengthAlong(part.variable, level) &&
    isVertical(part, name);
  return { ...mask, dimensions: mask.dimensions.map((name, axis) => (isLevel(name, axis) ? level : name)) };
}

/** True for the mask of one component's own points, such as "umask" or "mask_v". */
export function isMaskOf(mask: Variable, component: 'u' | 'v'): boolean {
  return new RegExp(`^${component}_?mask|mask_?${component}$`, 'i').test(mask.name);
}

/** The masks that lie on a plane, one of each name. Wind blows over land, so it has none. */
export function masksOn(part: Part, plane: PlaneDimensions): Variable[] {
  if (mediumOf(part.variable) === 'air') return [];
  const candidates = neighboursOf(part).flatMap((each) => (isMask(each) ? withLevelsOf(each, part) : []));
  const masks = candidates.filter((each) => {
    if (!plane.every((name) => name === null || each.dimensions.includes(name))) return false;
    const rest = each.dimensions.filter((name, axis) => !plane.includes(name) && each.shape[axis] > 1);
    const shared = each.dimensions.filter((name) => part.variable.dimensions.includes(name));
    const shape = shared.map((name) => each.shape[each.dimensions.indexOf(name)]);
    return (
      rest.every((name) => shared.includes(name)) && liesAlong({ ...each, dimensions: shared, shape }, part.variable)
    );
  });
  return masks.filter((mask, i) => masks.findIndex(({ name }) => name === mask.name) === i);
}

/** Whether 1 stands for land, if the attributes say. */
function declaredPolarity(mask: Variable): boolean | undefined {
  const standard = MASK_STANDARD_NAME.exec(textAttribute(mask, 'standard_name'));
  if (standard) return standard[1] === 'land';
  const options = ['option_0', 'option_1'].map((name) => textAttribute(mask, name).toLowerCase());
  if (options.includes('land')) return options[1] === 'land';
  const text = [...wordsOf(mask).slice(1), textAttribute(mask, 'comment').slice(0, 300).toLowerCase()].join(' ');
  const says = (word: string, digit: number): boolean =>
    new RegExp(`\\b${digit} ?(=|:|for|is|over|on) ?${word}|${word} ?(=|:|is) ?${digit}\\b`).test(text);
  const [landIsOne, landIsZero] = [says('land', 1) || says(WATER_WORD, 0), says('land', 0) || says(WATER_WORD, 1)];
  return landIsOne === landIsZero ? undefined : landIsOne;
}

/** Whether 1 stands for land, if the flow is still on just one side of the mask. */
function evidentPolarity(values: Float64Array, flow: Float64Array): boolean | undefined {
  const present = [false, false];
  const moving = [false, false];
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    const side = Number(values[i] >= 0.5);
    present[side] = true;
    moving[side] ||= Boolean(flow[i]);
  }
  if (moving[0] !== moving[1]) return moving[0];
  return present[0] === present[1] ? undefined : present[0];
}

/** For a mask with a few codes other than 0 and 1: those at which nothing moves, if anything moves at the others. */
function stillCodes(values: Float64Array, flow: Float64Array): number[] {
  const moving = new Map<number, boolean>();
  for (let i = 0; i < flow.length && moving.size <= MOST_CODES; i++) {
    if (!moving.get(values[i])) moving.set(values[i], Boolean(flow[i]));
  }
  const codes = [...moving.keys()];
  const coded = codes.length <= MOST_CODES && codes.some((code) => code !== 0 && code !== 1);
  const still = codes.filter((code) => !moving.get(code));
  return coded && still.length < codes.length ? still : [];
}

function flaggedLand(mask: Variable): number[] {
  const meanings = textAttribute(mask, 'flag_meanings').toLowerCase().split(/\s+/);
  return numberAttribute(mask, 'flag_values').filter((_, i) => /^(land|dry)/.test(meanings[i] ?? ''));
}

/** Works out which values of a mask are land. `flow` is a velocity component at the same points, or empty. */
export function interpretMask(variable: Variable, values: Float64Array, flow: Float64Array, log: DecisionLog): Mask {
  const declared = declaredPolarity(variable);
  let flagged = flaggedLand(variable);
  if (flagged.length === 0 && declared === undefined) flagged = stillCodes(values, flow);
  if (flagged.length > 0) {
    log.note('land', `"${variable.name}" marks land with ${flagged.join(' or ')}.`);
    return { variable, isLand: (value: number): boolean => flagged.includes(value) };
  }
  const known = declared ?? evidentPolarity(values, flow);
  const landIsOne = known ?? /^(land(_?binary)?(_?mask)?|lsm|land_?sea_?mask)$/i.test(variable.name);
  const says = `"${variable.name}" marks land with ${Number(landIsOne)}`;
  if (known !== undefined) log.note('land', `${says}.`);
  else
    log.warn(
      'land',
      `${says}, going by its name. If not, give it the standard_name ${landIsOne ? 'sea' : 'land'}_binary_mask.`,
    );
  const half = textAttribute(variable, 'units') === '%' ? 50 : 0.5;
  return { variable, isLand: (value: number): boolean => (landIsOne ? value >= half : !(value >= half)) };
}
