import { EARTH_RADIUS } from '../geometry/velocity-grid.js';
import type { Scenario } from './scenario.js';

type DomainKeys = Exclude<Scenario['domain'], 'sphere' | undefined>;

/** A scenario's domain as keys, with the Earth's radius for "sphere". */
export function domainKeys({ domain }: Pick<Scenario, 'domain'>): Partial<DomainKeys> {
  return domain === 'sphere' ? { sphere: EARTH_RADIUS } : (domain ?? {});
}
