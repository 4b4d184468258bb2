import type { Formula, FormulaShader } from '../../../formula/formula.js';
import type { Interval } from '../../../geometry/domain.js';
import { SIDES } from '../../../geometry/region/rectangle.js';
import { FormulaFlow } from '../flow/formula-flow.js';
import { type Model, NeedsCpu, type TimeSpan } from '../types.js';
import { CONSTANT_ROWS } from './layout.js';

const FUNCTION_NOTICE = 'A shader cannot call a JavaScript function, so the steps are taken on the CPU.';
/** f32 should tell times apart over this many steps. */
const STEPS_IN_VIEW = 1024;

/** The point of an interval nearest to zero. Formulas count from it, which keeps small numbers small. */
export function originOf([low, high]: Interval): number {
  return Math.max(low, Math.min(high, 0));
}

interface Entry {
  readonly name: string;
  readonly formula: Formula;
  readonly shader: FormulaShader;
  /** Its first constant. The inflow has a set of them for each side. */
  readonly slot: number;
  readonly count: number;
}

/** A model's formulas as WGSL functions, with the constants that the host works out for them. */
export class ShaderFormulas {
  readonly tabulatesInflow: boolean;
  private readonly entries: Entry[] = [];
  private readonly refusal?: string;
  private slots = 0;

  constructor(private readonly model: Model) {
    const { flow, source, inflow, frame } = model;
    const named: Record<string, Formula | null> = {
      source,
      source_slope: source?.derivative('u') ?? null,
      source_roughness: source?.roughness() ?? null,
    };
    if (flow instanceof FormulaFlow) {
      const { formulas, slopes } = flow;
      Object.assign(named, { velocity_x: formulas.x, velocity_y: formulas.y, slope_x: slopes.x, slope_y: slopes.y });
    }
    const enters = (frame.x.open || frame.y.open) && (flow !== null || model.flux !== null);
    this.tabulatesInflow = enters && !inflow.formula?.uses('t') && !inflow.formula?.wgsl('inflow');
    if (enters && !this.tabulatesInflow) named.inflow = inflow.formula;

    for (const [name, formula] of Object.entries(named)) {
      const shader = formula?.wgsl(name);
      if (formula && !shader) this.refusal = FUNCTION_NOTICE;
      if (!formula || !shader) continue;
      const count = shader.constants([0, 0, 0, 0]).length;
      this.entries.push({ name, formula, shader, slot: this.slots, count });
      this.slots += count * (name === 'inflow' ? SIDES.length : 1);
    }
    if (this.slots > 4 * CONSTANT_ROWS)
      this.refusal = 'The formulas are too long for a shader, so the steps are taken on the CPU.';
  }

  /** The function of this name, and its slot under that name in capitals. One that the model lacks is zero. */
  code(name: string): string {
    const { shader, slot = 0, count = 0 } = this.entries.find((entry) => entry.name === name) ?? {};
    const capitals = name.toUpperCase();
    const body = shader?.code ?? `fn ${name}(at: vec4f, slot: u32) -> f32 { return 0.0; }\n`;
    return `const ${capitals} = ${slot}u;\nconst ${capitals}_CONSTANTS = ${count}u;\n${body}`;
  }

  /** The constants for a span, in which values count from `offset`. It throws if shaders cannot take the steps. */
  constants({ start, end, steps }: TimeSpan, offset: number): number[] {
    if (steps === 0) return [];
    if (this.refusal) throw new NeedsCpu(this.refusal);
    const { frame, duration } = this.model;
    const spans = [frame.x.span, frame.y.span];
    const origin = [...spans.map(originOf), start, offset];
    const inView = Math.min(duration[1] - duration[0], (STEPS_IN_VIEW * (end - start)) / steps);
    const extents = [...spans.map(([low, high]) => high - low), inView, Infinity];
    return this.entries.flatMap(({ name, formula, shader }) => {
      if (name !== 'source_roughness' && !shader.fitsF32(origin, extents)) {
        throw new NeedsCpu(
          `f32 has too few digits for ${formula.place} at these coordinates and times, so the steps are taken on the CPU. ` +
            'To keep them on WebGPU, write it in differences from a nearby place and time, such as x - 500000.',
        );
      }
      if (name !== 'inflow') return shader.constants(origin);
      return SIDES.flatMap(({ axis, sign }) => shader.constants(origin.with(axis, spans[axis][sign > 0 ? 1 : 0])));
    });
  }
}
