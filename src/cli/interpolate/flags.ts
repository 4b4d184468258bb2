import type { Interval } from '../../geometry/domain.js';
import type { InterpolatorOptions } from '../../interpolate/types.js';
import type { TableOptions } from '../../io/table/types.js';

/** The flags that go to `createInterpolator` as they are. */
export const FIT_FLAGS = [
  'kernel',
  'epsilon',
  'degree',
  'smoothing',
  'neighbors',
  'method',
  'mergeDistance',
  'despike',
  'sphere',
] as const satisfies (keyof InterpolatorOptions)[];

export interface InterpolateFlags
  extends Pick<InterpolatorOptions, (typeof FIT_FLAGS)[number] | 'backend' | 'skipInvalid'>,
    Pick<TableOptions, 'separator' | 'decimal' | 'encoding' | 'missing'> {
  coords?: string[];
  values?: string[];
  smoothingColumn?: string;
  scale?: number[] | 'geographic';
  at?: string;
  grid?: number[];
  bounds?: Interval[];
  out?: string;
  gradient?: boolean;
  laplacian?: boolean;
  maxDistance?: number;
  showSites?: boolean;
  crossValidate?: boolean;
  save?: string;
}

export function flagName(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter): string => `-${letter.toLowerCase()}`)}`;
}

/** The library's messages name `mergeDistance`, where the user of the command must type --merge-distance. */
export function withFlagNames(message: string): string {
  const known: readonly string[] = [...FIT_FLAGS, 'backend', 'scale', 'skipInvalid'];
  return message.replace(/`(\w+)(?:: ['"]?([^`'"]+)['"]?)?`/g, (whole, option: string, value?: string): string => {
    if (!known.includes(option)) return whole;
    if (value === 'false') return flagName(`no-${option}`);
    return value === undefined || value === 'true' ? flagName(option) : `${flagName(option)} ${value}`;
  });
}
