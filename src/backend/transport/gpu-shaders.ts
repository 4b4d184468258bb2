import formulaLibrary from '../../../shaders/formula.wgsl?raw';
import characteristics from '../../../shaders/transport/characteristics.wgsl?raw';
import common from '../../../shaders/transport/common.wgsl?raw';
import gridFlow from '../../../shaders/transport/grid-flow.wgsl?raw';
import limiterFunctions from '../../../shaders/transport/limiter.wgsl?raw';
import locate from '../../../shaders/transport/locate.wgsl?raw';
import mesh from '../../../shaders/transport/mesh.wgsl?raw';
import stencil from '../../../shaders/transport/stencil.wgsl?raw';
import trace from '../../../shaders/transport/trace.wgsl?raw';
import type { Formula } from '../../formula/formula.js';
import { FALLING_DAM, RISING_DAM } from '../../geometry/coast.js';
import type { StencilSpec } from '../stencil.js';
import { stencilSolverWgsl } from '../webgpu/stencil-wgsl.js';
import { ASHORE, type Flow, GridFlow } from './flow.js';
import { boundingNodes, JUMP_FULL, JUMP_ONSET, type Limiter, PEAK_SLACK, sparesPeaks } from './limiter.js';
import { FLAT, SCAN_INTERVALS, SHIFT_INTERVALS } from './types.js';

export const WORKGROUP_SIZE = 64;

/** What a path holds in the place of a triangle, or added to it. */
export const OUTSIDE = -1;
export const REDO = -2;
export const SOLVED = 1;

/** The buffers, in the order of their binding numbers in the shaders. */
export const BINDINGS = [
  'frame',
  'job',
  'starts',
  'paths',
  'nodes',
  'corners',
  'twins',
  'startTriangles',
  'roots',
  'fluxShifts',
  'ticks',
  'records',
  'dams',
  'grid',
  'startValues',
] as const;
export type Binding = (typeof BINDINGS)[number];

export interface Shader {
  /** The name under which its time is reported. */
  readonly phase: string;
  readonly code: string;
  readonly bindings: readonly Binding[];
}

const PATHS: readonly Binding[] = ['frame', 'job', 'starts', 'paths'];
const MESH: readonly Binding[] = [...PATHS, 'nodes', 'corners', 'twins'];

function constants(values: Readonly<Record<string, number | boolean>>): string {
  return Object.entries(values).reduce((code, [name, value]) => `${code}const ${name} = ${value};\n`, '');
}

function assemble(...parts: string[]): string {
  return [constants({ WORKGROUP_SIZE, OUTSIDE, REDO, SOLVED }), common, ...parts].join('\n');
}

function velocityCode(flow: Flow | null): string | null {
  if (flow instanceof GridFlow) return constants({ RISING_DAM, FALLING_DAM, ASHORE }) + gridFlow;
  if (!flow) return 'fn velocity_at(point: vec2f, time: f32) -> vec2f { return vec2f(); }';
  const [x, y] = [flow.formulas.x.wgsl('velocity_x'), flow.formulas.y.wgsl('velocity_y')];
  if (x === null || y === null) return null;
  return `${x}${y}
fn velocity_at(point: vec2f, time: f32) -> vec2f {
  let p = to_user(point);
  return frame.scale * vec2f(velocity_x(p.x, p.y, time, 0.0), velocity_y(p.x, p.y, time, 0.0));
}`;
}

function sourceCode(source: Formula | null): string | null {
  const head = 'fn source_at(i: u32, point: vec2f, time: f32, change: f32) -> f32';
  if (!source) return `${head} { return 0.0; }`;
  const formula = source.wgsl('source');
  if (formula === null) return null;
  return `@group(0) @binding(${BINDINGS.indexOf('startValues')}) var<storage, read> start_values: array<f32>;
${formula}
${head} {
  let p = to_user(point);
  return source(p.x, p.y, time, start_values[i] + change);
}`;
}

/** Null if the velocity or the source is a JavaScript function, which no shader can call. */
export function traceShader(flow: Flow | null, source: Formula | null): Shader | null {
  const [velocity, gain] = [velocityCode(flow), sourceCode(source)];
  if (velocity === null || gain === null) return null;
  const bindings = [...PATHS];
  if (flow instanceof GridFlow) bindings.push('ticks', 'records', 'dams', 'grid');
  if (source) bindings.push('startValues');
  return { phase: 'trace', code: assemble(formulaLibrary, velocity, gain, trace), bindings };
}

export function locateShader(): Shader {
  return { phase: 'locate', code: assemble(mesh, locate), bindings: [...MESH, 'startTriangles'] };
}

export function characteristicsShader(): Shader {
  const code = assemble(constants({ SCAN_INTERVALS, SHIFT_INTERVALS }), mesh, characteristics);
  return { phase: 'characteristics', code, bindings: [...MESH, 'startTriangles', 'roots', 'fluxShifts'] };
}

export function stencilShader(spec: StencilSpec, limiter: Limiter): Shader {
  const settings = constants({
    SIZE: spec.size,
    CLAMPS: limiter !== 'none',
    SPARES_PEAKS: sparesPeaks(limiter),
    FLAT,
    PEAK_SLACK,
    JUMP_ONSET,
    JUMP_FULL,
  });
  const gather = gatherCode(spec.size, boundingNodes(limiter, spec.size));
  const code = assemble(settings, mesh, limiterFunctions, stencil, gather, stencilSolverWgsl(spec));
  return { phase: spec.functional === 'value' ? 'interpolate' : 'laplacian', code, bindings: [...MESH, 'roots'] };
}

/** The breadth-first search, written out so that the stencil stays in registers: it is never indexed at run time. */
function gatherCode(size: number, nearSize: number): string {
  const places = Array.from({ length: size }, (_, j) => j);
  const find = (j: number): string => {
    if (j < 3) return `  let id${j} = ids[${j}];\n  edges[${j}] = beyond[${j}];\n`;
    const unseen = places.slice(0, j).map((earlier) => `member.node != id${earlier}`);
    return `  loop {
    member = next_member(${2 * j - 3}u);
    if (exhausted || (member.node >= 0 && ${unseen.join(' && ')})) { break; }
  }
  let id${j} = max(member.node, 0);
  edges[${2 * j - 3}] = member.onward.x;
  edges[${2 * j - 2}] = member.onward.y;
`;
  };
  const read = (j: number): string => `  node = nodes[id${j}] - origin;
  stencil.offsets[${j}] = node.xy - shift;
  stencil.values[${j}] = node.z;
  stencil.whole = ${j === 0 ? 'Spread(node.zw, node.zw)' : 'widened(stencil.whole, node.zw)'};
${j === nearSize - 1 ? '  stencil.near = stencil.whole;\n' : ''}`;

  return `fn gather_stencil(ids: vec3i, beyond: vec3i, start: vec2f, shift: vec2f) -> Stencil {
  let origin = vec4f(start, nodes[ids.x].z, 0.0);
  var stencil: Stencil;
  var member: Member;
  var node: vec4f;
${places.map((j) => find(j) + read(j)).join('')}  return stencil;
}

fn stretch_all(values: array<f32, SIZE>, bend: Bend) -> array<f32, SIZE> {
  return array(${places.map((j) => `stretch(values[${j}], bend)`).join(', ')});
}
`;
}
