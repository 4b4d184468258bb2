import type { Domain } from '../../geometry/domain.js';
import type { ByteSource } from '../byte-source.js';
import { openVelocity } from './open.js';
import type { VelocityFile, VelocityOptions } from './types.js';

/** The files of one flow in a sum. */
export interface Summand {
  /** For messages: `velocity[1]`. */
  readonly key: string;
  readonly sources: readonly ByteSource[];
  readonly options: Omit<VelocityOptions, 'domain'>;
  readonly scale: number;
}

export async function openSum([first]: readonly Summand[], domain?: Domain): Promise<VelocityFile> {
  return openVelocity(first.sources, { ...first.options, domain });
}
