import { checkKeys, checkPositive } from './arguments.js';
import { differenceConvergence } from './differences.js';
import { parseScheme } from './scheme.js';
import type { Convergence } from './spectrum.js';

/** How the error falls with the spacing, at fixed omega and epsilon (default 1). */
export function convergence(kernel: string, options: { epsilon?: number } = {}): Convergence {
  checkKeys(options, ['epsilon']);
  const { epsilon = 1 } = options;
  checkPositive('epsilon', epsilon);
  const scheme = parseScheme(kernel);
  if (scheme.kind === 'difference') return differenceConvergence(scheme.order);
  const law = scheme.spectrum.convergence;
  return law.class === 'algebraic' ? { ...law } : { ...law, rate: law.rate / epsilon ** law.order };
}
