import type { Formula } from '../../../formula/formula.js';
import { parseFormula, productOf } from '../../../formula/parse.js';
import type { Frame } from '../../../geometry/surface/frame.js';
import { NEAREST_POLE } from '../../../geometry/surface/sphere.js';

export interface FormulaPair {
  readonly x: Formula;
  readonly y: Formula;
}

export function scalePair(pair: FormulaPair, factor: number): FormulaPair {
  return factor === 1 ? pair : { x: productOf(pair.x, factor), y: productOf(pair.y, factor) };
}

/** Points of the domain at one time or at a time each, with room for the flow there. */
export interface FlowBlock {
  readonly count: number;
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly t: number | Float64Array;
  readonly vx: Float64Array;
  readonly vy: Float64Array;
  /** Filled in only if it is given. */
  readonly divergence?: Float64Array;
}

/** (u_x + (v cos y)_y) / cos y, with the angles in degrees. */
function slopesOnSphere({ x, y }: FormulaPair): FormulaPair {
  const parse = (text: string): Formula => parseFormula(text, { place: x.place, variables: ['y'] });
  const secant = parse(`1 / max(${NEAREST_POLE}, cos(y * pi / 180))`);
  const northward = productOf(y, parse('cos(y * pi / 180)'));
  return { x: productOf(x.derivative('x'), secant), y: productOf(northward.derivative('y'), secant) };
}

/** The formulas are in units of x and y for a unit of time. On the sphere both are in degrees of arc. */
export class FormulaFlow {
  /** The two terms of the divergence. */
  readonly slopes: FormulaPair;
  readonly mayJump: boolean;

  constructor(
    readonly formulas: FormulaPair,
    private readonly frame: Frame,
  ) {
    this.slopes = frame.isSphere
      ? slopesOnSphere(formulas)
      : { x: formulas.x.derivative('x'), y: formulas.y.derivative('y') };
    this.mayJump = formulas.x.mayJump || formulas.y.mayJump;
  }

  /** Overwrites the points. */
  velocityAt({ count, x, y, t, vx, vy, divergence }: FlowBlock): void {
    const { x: xAxis, y: yAxis } = this.frame;
    for (let i = 0; i < count; i++) {
      x[i] = xAxis.toUser(x[i]);
      y[i] = yAxis.toUser(y[i]);
    }
    const inputs = { x, y, t, u: 0 };
    if (divergence) {
      this.slopes.x.evaluate(inputs, vx, count);
      this.slopes.y.evaluate(inputs, vy, count);
      // A velocity may be finite where its slope is not, as at the tip of a cone.
      for (let i = 0; i < count; i++) divergence[i] = Number.isFinite(vx[i] + vy[i]) ? vx[i] + vy[i] : 0;
    }
    this.formulas.x.evaluate(inputs, vx, count);
    this.formulas.y.evaluate(inputs, vy, count);
    for (let i = 0; i < count; i++) {
      vx[i] *= xAxis.scale;
      vy[i] *= yAxis.scale;
    }
  }
}
