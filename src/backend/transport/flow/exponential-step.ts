import type { Formula } from '../../../formula/formula.js';
import { BLOCK, blockColumns, type Segments, type SourceStep } from './stages.js';

const phi = new Float64Array(4).fill(Number.NaN);

/** Sets phi_k(z) = sum_j z^j / (j + k)! for k from 1 to 3. */
function findPhi(z: number): void {
  // A plain decay asks for the same one again and again.
  if (z === phi[0]) return;
  phi[0] = z;
  if (z > -1) {
    let tail = 1;
    for (let j = 12; j > 3 && z !== 0; j--) tail = 1 + (z * tail) / j;
    phi[3] = tail / 6;
    phi[2] = 0.5 + z * phi[3];
    phi[1] = 1 + z * phi[2];
    return;
  }
  phi[1] = Math.expm1(z) / z;
  phi[2] = (phi[1] - 1) / z;
  phi[3] = (phi[2] - 0.5) / z;
}

/**
 * ETDRK4 (Cox and Matthews, 2002) about the slope d source / du, for a lone tracer: exact for a linear source, and stable
 * however stiff. shaders/transport/exponential-step.wgsl is its twin.
 */
export class ExponentialStep implements SourceStep {
  readonly gains = blockColumns(1);
  readonly errors = blockColumns(1);
  readonly slopes = blockColumns(1);
  private readonly slope: Formula;
  private readonly u = new Float64Array(BLOCK);
  private readonly work = blockColumns(5);

  constructor(private readonly source: Formula) {
    this.slope = source.derivative('u');
  }

  /** In gains g over the first value: dg/dt = slope g + remainder. */
  take({ first, middle, last, dt, values: [before] }: Segments, count: number): void {
    const { source, u } = this;
    const [[gains], [errors], [slopes]] = [this.gains, this.errors, this.slopes];
    const [firstRates, rates, halves, remainders, predicted] = this.work;
    const halfway = { x: middle.x, y: middle.y, t: middle.t, u };
    this.slope.evaluate({ x: middle.x, y: middle.y, t: middle.t, u: before }, slopes, count);
    source.evaluate({ x: first.x, y: first.y, t: first.t, u: before }, firstRates, count);
    for (let k = 0; k < count; k++) {
      // A steeper growth stays in the remainder, where the error estimate sees it.
      slopes[k] = Number.isFinite(slopes[k] / dt[k]) ? Math.min(slopes[k], 0.5 / dt[k]) : 0;
      findPhi(slopes[k] * dt[k]);
      halves[k] = dt[k] * phi[1];
      gains[k] = halves[k] * firstRates[k];
      u[k] = before[k] + gains[k];
    }
    source.evaluate(halfway, rates, count);
    for (let k = 0; k < count; k++) {
      remainders[k] = rates[k] - slopes[k] * gains[k];
      u[k] = before[k] + halves[k] * remainders[k];
    }
    if (source.uses('u')) source.evaluate(halfway, rates, count);
    for (let k = 0; k < count; k++) {
      const remainder = rates[k] - slopes[k] * halves[k] * remainders[k];
      // How far the two middle stages disagree. The main estimate alone may vanish by chance.
      errors[k] = 2 * halves[k] * Math.abs(remainder - remainders[k]);
      remainders[k] += remainder - 2 * firstRates[k];
      predicted[k] = halves[k] * (slopes[k] * gains[k] + 2 * remainder);
      u[k] = before[k] + predicted[k];
    }
    source.evaluate({ x: last.x, y: last.y, t: last.t, u }, rates, count);
    for (let k = 0; k < count; k++) {
      const rise = rates[k] - slopes[k] * predicted[k] - firstRates[k];
      findPhi(2 * slopes[k] * dt[k]);
      gains[k] =
        2 * dt[k] * (phi[1] * firstRates[k] + (2 * phi[2] - 4 * phi[3]) * remainders[k] + (4 * phi[3] - phi[2]) * rise);
      errors[k] = Math.max(errors[k], Math.abs(gains[k] - predicted[k]));
    }
  }
}
