import { parseKernel } from '../kernels/parse-kernel.js';
import { pack, type StoredArray, unpack } from './container.js';
import { type Fit, problemOn } from './fit.js';
import type { Frame } from './frame.js';
import { planFor, restoreScheme } from './methods.js';
import type { CoverShape } from './partition/cover.js';
import { NO_PINS, withPins } from './partition/pins.js';
import { type Patch, patchFrom } from './patch.js';
import type { Problem, RowMap } from './problem.js';
import { siteValues } from './sites.js';
import { capFrame } from './sphere/cap-frame.js';
import type { InterpolationWarning, Method } from './types.js';
import { wholeStencil } from './verdicts.js';

interface Header {
  readonly method: Method;
  readonly kernel: string;
  readonly epsilon: number;
  readonly degree: number;
  readonly size: number;
  readonly columns: number;
  readonly scale: readonly number[];
  readonly sphere?: true;
  readonly smoothing: Fit['smoothing'];
  readonly cover?: CoverShape;
  readonly warnings: InterpolationWarning[];
}

function frameNumbers({ epsilon, origin, halfWidth }: Frame): number[] {
  return [epsilon, ...origin, ...halfWidth];
}

/** The cover and the coefficients are stored, so a loaded fit is the same surface whatever later releases would fit. */
export function encodeFit({ plan, scheme, rows, scale, smoothing, warnings }: Fit): Uint8Array {
  const { problem, method, size } = plan;
  const { kernel, epsilon, degree, columns, sphere } = problem;
  const { patches, cover, pins = NO_PINS } = scheme.fitted;
  const shape = cover && { root: cover.root, margin: cover.margin };
  const header: Header = {
    method,
    kernel: kernel.name,
    epsilon,
    degree,
    size,
    columns,
    scale,
    sphere: sphere || undefined,
    smoothing,
    cover: shape,
    warnings,
  };
  return pack(
    header,
    [
      ['points', 'f64', [problem.points]],
      ['smoothing', 'f64', [problem.smoothing]],
      ['rowSites', 'i32', [rows.site]],
      ['rowShares', 'f64', [rows.share]],
      ['rowValues', 'f64', [rows.values]],
      ['pinPoints', 'f64', [pins.points]],
      ['pinValues', 'f64', [pins.values]],
      ['links', 'i32', cover ? [cover.links] : []],
      ['patchSizes', 'u32', [patches.map((patch: Patch): number => patch.members.length)]],
      ['members', 'u32', patches.map((patch: Patch): Uint32Array => patch.members)],
      ['frames', 'f64', patches.map((patch: Patch): number[] => frameNumbers(patch.frame))],
      ['coefficients', 'f64', patches.map((patch: Patch): Float64Array => patch.coefficients)],
    ],
    sphere ? 2 : 1,
  );
}

function decodePatches(problem: Problem, arrays: Map<string, StoredArray>): Patch[] {
  const reader = <T extends StoredArray>(name: string): ((length: number) => T) => {
    let end = 0;
    return (length: number): T => {
      end += length;
      return arrays.get(name)?.subarray(end - length, end) as T;
    };
  };
  const members = reader<Uint32Array>('members');
  const frames = reader<Float64Array>('frames');
  const coefficients = reader<Float64Array>('coefficients');
  const { dimension, columns, basis, degree, sphere } = problem;
  return Array.from(arrays.get('patchSizes') as Uint32Array, (size: number): Patch => {
    const numbers = { epsilon: frames(1)[0], origin: [...frames(dimension)], halfWidth: [...frames(dimension)] };
    const frame = sphere ? capFrame(numbers, degree) : { ...numbers, basis };
    return patchFrom(problem, members(size), frame, coefficients((size + frame.basis.count) * columns));
  });
}

export function decodeFit(bytes: Uint8Array | ArrayBuffer): Fit {
  const [header, arrays] = unpack<Header>(bytes);
  const { method, columns, scale, smoothing, warnings, sphere = false } = header;
  const floats = (name: string): Float64Array => arrays.get(name) as Float64Array;
  const rows: RowMap = {
    site: arrays.get('rowSites') as Int32Array,
    share: floats('rowShares'),
    values: floats('rowValues'),
  };
  const count = floats('smoothing').length;
  const data = { points: floats('points'), values: siteValues(rows, count, columns), smoothing: floats('smoothing') };
  const model = { kernel: parseKernel(header.kernel), degree: header.degree };
  const problem = problemOn({ count, dimension: scale.length, sphere, columns, ...data }, model, header.epsilon);

  const pins = arrays.has('pinPoints') ? { points: floats('pinPoints'), values: floats('pinValues') } : NO_PINS;
  const patches = decodePatches(withPins(problem, pins), arrays);
  const cover = header.cover && { ...header.cover, links: arrays.get('links') as Int32Array };
  const plan = planFor(
    problem,
    wholeStencil(problem, method === 'global' ? patches[0].frame : undefined),
    method,
    header.size,
  );
  return { plan, scheme: restoreScheme(plan, { patches, cover, pins }), rows, scale, smoothing, warnings };
}
