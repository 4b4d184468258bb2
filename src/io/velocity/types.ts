import type { Domain } from '../../geometry/domain.js';
import type { VelocityGrid } from '../../geometry/velocity-grid.js';

/** The whole Earth. Its absent `x` and `y` are declared, so that a program may read them from any domain. */
export type Sphere = 'sphere' & { readonly x?: undefined; readonly y?: undefined };

export interface VelocityOptions {
  /** Names of the variables that hold the two components. */
  x?: string;
  y?: string;
  /** Units of both components, in place of what the file says. */
  units?: string;
  /** An index for each dimension that is not horizontal, such as `{ depth: 0 }`. */
  select?: Readonly<Record<string, number>>;
  /** Only this part of the file is read. `'sphere'` reads the whole globe, poles included. */
  domain?: Domain | Sphere;
}

/** One thing that was decided in reading a file. */
export interface Decision {
  readonly topic: 'variables' | 'units' | 'grid' | 'direction' | 'level' | 'time' | 'land' | 'domain';
  readonly text: string;
  /** True for a guess, or a choice among several, that the user should check. */
  readonly warning: boolean;
}

export interface VelocityFile {
  readonly grid: VelocityGrid;
  /** The one asked for, or else what the file covers. The sphere is longitude -180 to 180, latitude -90 to 90. */
  readonly domain: Domain;
  /** The first record's date in ISO 8601 and its CF calendar; null if the file gives no date. */
  readonly epoch: { readonly date: string; readonly calendar: string } | null;
  readonly decisions: readonly Decision[];
  /** The options that were given, with every choice of variable and level filled in. */
  readonly choices: VelocityOptions;
  /** Seconds from the first record to an ISO date in the file's calendar. */
  secondsAt(date: string): number;
  dateAt(seconds: number): string | null;
  /** Refuses a run that leaves the records. A steady flow allows any. */
  checkSpan(start: number, end: number): void;
}
