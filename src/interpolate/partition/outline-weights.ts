import { dotAt } from '../../numerics/sparse.js';
import { runToEnd } from '../../numerics/steps.js';
import { kernelGain } from '../frame.js';
import { BasisJets } from '../jets.js';
import { factorOrRefuse, type Patch, type SiteWeights } from '../patch.js';
import type { Problem } from '../problem.js';
import { DenseSystem, type Stencil, stencilOn } from '../system.js';

interface Pin {
  readonly weights: Float64Array;
  readonly power: number;
}

/** A pin's value is the outline's, so a weight on a pin is really a set of weights on the outline's sites. */
export class OutlineWeights {
  private readonly pins = new Map<number, Pin>();
  private system?: DenseSystem;

  /** The problem holds the pins, from `firstPin` on. */
  constructor(
    private readonly problem: Problem,
    private readonly outline: Patch,
    private readonly firstPin: number,
  ) {}

  /** The same functional, on real sites only. */
  resolve(own: SiteWeights): SiteWeights[] {
    const isSite = (_: number, j: number): boolean => own.sites[j] < this.firstPin;
    if (own.sites.every(isSite)) return [own];
    const weights = new Float64Array(this.outline.members.length);
    for (const [weight, pin] of this.onPins(own)) {
      for (let k = 0; k < weights.length; k++) weights[k] += weight * pin.weights[k];
    }
    return [
      { sites: own.sites.filter(isSite), weights: own.weights.filter(isSite) },
      { sites: this.outline.members, weights },
    ];
  }

  /** How much the pins' own errors can add to the functional's, for a function of seminorm 1. */
  addedPower(own: SiteWeights): number {
    let total = 0;
    for (const [weight, pin] of this.onPins(own)) total += Math.abs(weight) * pin.power;
    return total;
  }

  private *onPins({ sites, weights }: SiteWeights): Iterable<[number, Pin]> {
    for (let j = 0; j < sites.length; j++) {
      if (sites[j] < this.firstPin) continue;
      const pin = this.pins.get(sites[j]) ?? this.solveAt(sites[j]);
      this.pins.set(sites[j], pin);
      yield [weights[j], pin];
    }
  }

  private solveAt(site: number): Pin {
    const { problem, outline } = this;
    if (!this.system) {
      this.system = new DenseSystem(problem);
      runToEnd(factorOrRefuse(this.system, stencilOn(problem, outline.members, outline.frame) as Stencil));
    }
    const jets = new BasisJets(problem, { rows: 1, scale: [] }, 0);
    const basis = new Float64Array(outline.members.length + outline.frame.basis.count);
    jets.evaluate(outline, problem.points, site);
    jets.weighted(0, undefined, 0, basis);
    const weights = basis.slice();
    runToEnd(this.system.solve(weights));
    const square = problem.kernel.value(0) - dotAt(basis, 0, weights);
    return { weights, power: Math.sqrt(Math.max(0, square) / kernelGain(problem, outline.frame)) };
  }
}
