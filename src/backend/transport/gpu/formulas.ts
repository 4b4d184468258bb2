import type { Formula, FormulaShader } from '../../../formula/formula.js';
import { SIDES } from '../../../geometry/region/rectangle.js';
import { FormulaFlow } from '../flow/formula-flow.js';
import { type Jacobian, jacobianOf } from '../flow/rosenbrock-step.js';
import { variesOnPaths } from '../flow/stages.js';
import { type Model, NeedsCpu, type TimeSpan } from '../types.js';
import { CONSTANT_ROWS } from './layout.js';
import { originOf } from './normalise.js';

const FUNCTION_NOTICE = 'A shader cannot call a JavaScript function, so the steps are taken on the CPU.';
/** f32 should tell times apart over this many steps. */
const STEPS_IN_VIEW = 1024;

/** What a formula is for. A kernel holds the formulas of the roles that it needs. */
type Role = 'velocity' | 'source' | 'roughness' | 'inflow' | 'diffusion';

interface Entry {
  readonly role: Role;
  readonly formula: Formula;
  /** The tracer from whose offset u counts, and the side whose place is the origin. */
  readonly tracer: number;
  readonly side?: number;
  readonly shader: FormulaShader;
  readonly name: string;
  /** Its first constant. */
  readonly slot: number;
}

/** A model's formulas as WGSL functions, with the constants that the host works out for them. */
export class ShaderFormulas {
  /** For each tracer, a bit for each side whose inflow no shader can evaluate. */
  readonly tabulatedSides: number[];
  readonly jacobian: Jacobian;
  private readonly entries: Entry[] = [];
  private refusal?: string;
  private slots = 0;

  constructor(private readonly model: Model) {
    const { flow, tracers, frame } = model;
    const formulaFlow = flow instanceof FormulaFlow ? flow : flow?.added;
    for (const { x, y } of formulaFlow ? [formulaFlow.formulas, formulaFlow.slopes] : []) {
      for (const formula of [x, y]) this.add('velocity', formula);
    }
    this.jacobian = jacobianOf(tracers.map(({ source }) => source));
    for (const { row, formula } of this.jacobian.slopes) this.add('source', formula, row);
    this.tabulatedSides = tracers.map(({ source, diffusionShare, inflow, flux }, k) => {
      this.add('source', source, k);
      if (source && variesOnPaths(source)) this.add('roughness', source.roughness(), k);
      this.add('diffusion', diffusionShare);
      let bits = 0;
      for (const [side, formula] of inflow.formulas.entries()) {
        if (!frame.isOpen(SIDES[side]) || !(flow || flux)) continue;
        if (formula?.uses('t') || formula?.wgsl('inflow')) this.add('inflow', formula, 0, side);
        else bits |= 1 << side;
      }
      return bits;
    });
    if (this.slots > 4 * CONSTANT_ROWS)
      this.refusal = 'The formulas are too long for a shader, so the steps are taken on the CPU.';
  }

  /** The functions of all the formulas in a role. */
  code(role: Role): string {
    const codes = this.entries.flatMap((entry) => (entry.role === role ? entry.shader.code : []));
    return [...new Set(codes)].join('');
  }

  /** An expression for a formula at the arguments `at`. It is zero for one that the shaders lack. */
  call(role: Role, formula: Formula | null | undefined, tracer = 0, side?: number): string {
    const entry = this.find(role, formula, tracer, side);
    return entry ? `${entry.name}(at, ${entry.slot}u)` : '0.0';
  }

  /** The constants for a span, in which values count from `offsets`. It throws if shaders cannot take the steps. */
  constants({ start, end, steps, tracers }: TimeSpan, offsets: readonly number[]): number[] {
    const { frame, duration, tracers: models } = this.model;
    if (steps === 0 && !tracers.some(({ diffusion }, k) => diffusion && models[k].diffusionShare)) return [];
    if (this.refusal) throw new NeedsCpu(this.refusal);
    const spans = [frame.x.span, frame.y.span];
    const inView = Math.min(duration[1] - duration[0], (STEPS_IN_VIEW * (end - start)) / steps || Infinity);
    const extents = [...spans.map(([low, high]) => high - low), inView, Infinity];
    return this.entries.flatMap(({ role, formula, shader, tracer, side }) => {
      const origin = [...spans.map(originOf), start, offsets[tracer]];
      if (role !== 'roughness' && !shader.fitsF32(origin, extents)) {
        throw new NeedsCpu(
          `f32 has too few digits for ${formula.place} at these coordinates and times, so the steps are taken on the CPU. ` +
            'To keep them on WebGPU, write it in differences from a nearby place and time, such as x - 500000.',
        );
      }
      if (side === undefined) return shader.constants(origin);
      const { axis, sign } = SIDES[side];
      return shader.constants(origin.with(axis, spans[axis][sign > 0 ? 1 : 0]));
    });
  }

  private find(role: Role, formula: Formula | null | undefined, tracer: number, side?: number): Entry | undefined {
    return this.entries.find(
      (entry) => entry.role === role && entry.formula === formula && entry.tracer === tracer && entry.side === side,
    );
  }

  private add(role: Role, formula: Formula | null, tracer = 0, side?: number): void {
    if (!formula || this.find(role, formula, tracer, side)) return;
    const alike = this.entries.filter((entry) => entry.role === role);
    const name = alike.find((entry) => entry.formula === formula)?.name ?? `${role}_${alike.length}`;
    const shader = formula.wgsl(name);
    if (!shader) this.refusal = FUNCTION_NOTICE;
    if (!shader) return;
    this.entries.push({ role, formula, tracer, side, shader, name, slot: this.slots });
    this.slots += shader.constants([0, 0, 0, 0]).length;
  }
}
