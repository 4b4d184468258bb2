import { EARTH_RADIUS } from '../geometry/velocity-grid.js';
import type { Scenario } from './scenario.js';

/** A scenario's domain as keys, with the Earth's radius for "sphere". */
export function domainKeys({ domain }: Pick<Scenario, 'domain'>): Partial<NonNullable<Scenario['domain']>> {
  return typeof domain === 'string' ? { sphere: EARTH_RADIUS } : (domain ?? {});
}
