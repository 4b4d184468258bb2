import searchSource from '../../../shaders/local-search.wgsl?raw';
import sitesSource from '../../../shaders/local-sites.wgsl?raw';
import solveSource from '../../../shaders/local-solve.wgsl?raw';
import { LEAF_SIZE } from '../../geometry/kd-tree.js';
import { dot } from '../../numerics/expressions.js';
import type { Index, Machine } from '../../numerics/machine.js';
import { mergeNetwork, sortNetwork } from '../../numerics/sorting-network.js';
import { componentCount, kindKey, type StencilKind } from '../stencil.js';
import { StencilProgram } from '../stencil-program.js';
import { isUnrolled, machineFor, pivotsHold, ROUNDING } from '../webgpu/stencil-wgsl.js';
import { WgslMachine, wgslIndex } from '../webgpu/wgsl-machine.js';
import { WgslWriter, wgslNumber } from '../webgpu/wgsl-writer.js';
import { MAX_MAGNIFICATION } from './problem.js';

/** Results are kept to this fraction of the data's range; derivatives to that, or to this fraction of themselves. */
export const TOLERANCE = 1e-4;
/** On random stencils with rough data, the true error is mostly 4 to 20% of its estimate, and up to 2.5 times it. */
const SAFETY = 5;
/** The entries of a flat kernel are all alike, so their errors add up: to 20 times the estimate for a Gaussian. */
const FLAT_KERNEL_SAFETY = 5;

interface Candidate {
  readonly distance: string;
  readonly slot: string;
}

/** A line is handled as a plane with y = 0, since WGSL has no vectors of one component. */
function preamble(dimension: number): string {
  const width = Math.max(2, dimension);
  return `const DIMENSION = ${dimension}u;\nalias Point = vec${width}i;\n\n${sitesSource}`;
}

/** The list of the best sites lives in scalars, and a whole leaf enters it through a network without a branch. */
export function searchShader(size: number, dimension: number): string {
  const distances = [
    ...Array.from({ length: size - 1 }, (_: unknown, j: number): string => `distance${j}`),
    'farthest',
    'runner_up',
  ];
  const slots = Array.from({ length: size }, (_: unknown, j: number): string => `slot${j}`);
  const w = new WgslWriter();
  const exchange = (a: Candidate, b: Candidate): [Candidate, Candidate] => {
    const swap = w.define(`${b.distance} < ${a.distance}`);
    const pick = (kept: string, swapped: string): string => w.define(`select(${kept}, ${swapped}, ${swap})`);
    return [
      { distance: pick(a.distance, b.distance), slot: pick(a.slot, b.slot) },
      { distance: pick(b.distance, a.distance), slot: pick(b.slot, a.slot) },
    ];
  };
  const quadAt = loadOnce(w, (quad: string): string => `squared_distances(${LEAF_SIZE / 4}u * leaf + ${quad}, query)`);
  const leaf = Array.from({ length: LEAF_SIZE }, (_: unknown, place: number): Candidate => {
    const slot = w.define(`${LEAF_SIZE}u * leaf + ${place}u`);
    return { slot, distance: w.define(`${quadAt(place >> 2)}[${place & 3}]`) };
  });
  // The runner-up can only move out of the list, so its slot is never needed.
  const old = distances.map(
    (name: string, j: number): Candidate => ({ distance: `best.${name}`, slot: j < size ? `best.${slots[j]}` : '0u' }),
  );
  const merged = mergeNetwork(old, sortNetwork(leaf, exchange), exchange);
  w.statement('var merged: Best;');
  for (const [j, name] of distances.entries()) w.statement(`merged.${name} = ${merged[j].distance};`);
  for (const [j, name] of slots.entries()) w.statement(`merged.${name} = ${merged[j].slot};`);
  const stores = Array.from({ length: Math.ceil(size / 4) }, (_: unknown, quad: number): string => {
    const four = [0, 1, 2, 3].map((k: number): string => `best.${slots[Math.min(4 * quad + k, size - 1)]}`);
    return `  neighbors[${quad}u * tile.stride + query] = vec4u(${four.join(', ')});`;
  });

  return `${preamble(dimension)}
${searchSource}
struct Best { ${distances.join(': f32, ')}: f32, ${slots.join(': u32, ')}: u32 }

fn no_neighbors() -> Best {
  return Best(${'FAR, '.repeat(size + 1)}${'0u, '.repeat(size)});
}

fn merge_leaf(best: Best, leaf: u32, query: Point) -> Best {
${w}
  return merged;
}

fn store_neighbors(best: Best, query: u32) {
${stores.join('\n')}
}
`;
}

export interface SolveShader {
  readonly code: string;
  /** The floats of workspace that each query needs; 0 for straight-line code. */
  readonly workspace: number;
}

export function solveShader(kind: StencilKind, columns: number, smoothed: boolean): SolveShader {
  const w = new WgslMachine((place: string): string => `workspace[(${place}) * tile.stride + query]`);
  const machine = machineFor(kind, w);
  const quadOf = loadOnce(w, (quad: string): string => `neighbors[${quad} * tile.stride + query]`);
  const slotOf = loadOnce(w, (text: string, j: Index): string =>
    typeof j === 'number'
      ? `${quadOf(j >> 2)}[${j & 3}]`
      : `neighbors[${text} / 4u * tile.stride + query][${text} % 4u]`,
  );
  const siteOf = loadOnce(w, (_: string, j: Index): string => `entry(sites, ${slotOf(j)})`);
  // Offsets are taken from the nearest site, so that the shape of a stencil stays exact when the query is far away.
  const offset = (point: string, axis: number): string =>
    w.define(`f32(${point}.${'xyz'[axis]} - ${origin}.${'xyz'[axis]})`);
  const origin = siteOf(0);
  const point = w.define('queries[query]');
  const normal = (axis: string): string => w.define(`tile.outward.${axis} + tile.curvature * f32(${origin}.${axis})`);
  const program = new StencilProgram(machine, kind, {
    coordinate: (j: Index, axis: number): string => offset(siteOf(j), axis),
    query: Array.from({ length: kind.dimension }, (_: unknown, axis: number): string => offset(point, axis)),
    epsilon: 'tile.epsilon',
    smoothing: smoothed ? (j: Index): string => w.define(`smoothing[${slotOf(j)}]`) : undefined,
    sphere: kind.tangent ? { normal: [...'xyz'].map(normal), curvature: 'tile.curvature' } : undefined,
  });
  // Half of f64's limit, so that whatever f64 would refuse reaches it.
  const limit = wgslNumber(MAX_MAGNIFICATION[kind.functional] / 2);
  w.statement(`var accurate = ${pivotsHold(program)} && ${program.magnification()} < ${limit};`);

  const noise = entryNoise(machine, kind, program.radius);
  w.block(`for (var column = 0u; column < ${columns}u; column++)`, (): void => {
    const rawValueAt = loadOnce(w, (_: string, j: Index): string =>
      columns === 1 ? `${siteOf(j)}.w` : `values[${slotOf(j)} * ${columns}u + column]`,
    );
    const base = kind.degree >= 0 ? rawValueAt(0) : '0i';
    const valueAt = loadOnce(w, (_: string, j: Index): string => `f32(${rawValueAt(j)} - ${base})`);
    const results = program.apply(valueAt);
    for (const [axis, result] of results.entries()) {
      const place = `(query * ${columns}u + column) * ${componentCount(kind)}u + ${axis}u`;
      w.statement(`results[${place}] = ${result}${kind.functional === 'value' ? ` + f32(${base})` : ''};`);
    }
    // The values themselves were rounded to whole numbers, which matters to derivatives on small stencils.
    const error = w.add(
      w.multiply(noise, program.sensitivity(valueAt)),
      program.inOriginalUnits(program.amplification),
    );
    const relative =
      kind.functional === 'value' ? '0f' : w.multiply(w.constant(TOLERANCE), w.sqrt(dot(w, results, results)));
    w.statement(`accurate &= ${error} <= max(tile.tolerance, ${relative});`);
  });

  const code = `${preamble(kind.dimension)}
${solveSource}
// The ${kindKey(kind)}. Returns whether f32 was enough.
fn solve_stencil(query: u32) -> bool {
${w}
  return accurate;
}
`;
  return { code, workspace: isUnrolled(kind) ? 0 : w.entries };
}

/** The relative error of the system's entries: that of f32, and that of coordinates rounded to whole numbers. */
function entryNoise(m: Machine<string>, { kernel }: StencilKind, radius: string): string {
  const noise = m.add(m.constant(SAFETY * ROUNDING), m.divide(m.constant(1), radius));
  if (kernel.scaleInvariant) return noise;
  const least = m.constant(kernel.compact ? 1 : FLAT_KERNEL_SAFETY);
  return m.multiply(noise, m.max(least, m.multiply('tile.epsilon', radius)));
}

/** Reads an entry for each node. One whose index is a constant is read a single time. */
function loadOnce(writer: WgslWriter, expression: (index: string, j: Index) => string): (j: Index) => string {
  const loaded: string[] = [];
  return (j: Index): string => {
    if (typeof j !== 'number') return writer.define(expression(wgslIndex(j), j));
    loaded[j] ??= writer.define(expression(wgslIndex(j), j));
    return loaded[j];
  };
}
