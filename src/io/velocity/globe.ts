import { InputError } from '../../errors.js';
import type { Domain } from '../../geometry/domain.js';
import { brief, type DecisionLog } from './decisions.js';
import { describeDomain } from './extent.js';
import type { Part } from './series.js';

/** The sign of a pole's latitude. */
export type Pole = -1 | 1;
export const POLES: readonly Pole[] = [-1, 1];

/** Antarctica lies beyond this latitude. A file that ends sooner is regional, even if its last row is masked. */
export const LOWEST_LAND_CAP = 60;
/** In degrees. A second missing row is bridged only on a grid fine enough to keep the gap within this. */
const WIDEST_TWO_ROWS = 5;

export function poleName(pole: Pole): string {
  return pole < 0 ? 'south' : 'north';
}

/** How far from a pole, in degrees, rows of this spacing may end and still give the flow across it. */
export function bridgeableGap(rowSpacing: number): number {
  return 1.01 * Math.max(rowSpacing, Math.min(2 * rowSpacing, WIDEST_TWO_ROWS));
}

/** Where a file's data end, short of a pole. */
export interface Rim {
  readonly pole: Pole;
  /** Of the part of the rim that is furthest from the pole. */
  readonly latitude: number;
  readonly isLand: boolean;
}

/** Refuses a file that does not cover the globe. */
export class Coverage {
  constructor(
    private readonly file: string,
    private readonly extent: Domain,
  ) {}

  /** What the extent alone can tell, before any values are read. */
  checkExtent(goesRound: boolean): void {
    const { y } = this.extent;
    if (!goesRound) throw this.refusal('does not go all the way round');
    for (const [k, pole] of POLES.entries()) {
      if (pole * y[k] < LOWEST_LAND_CAP) throw this.refusal(`ends far from the ${poleName(pole)} pole`);
    }
  }

  /** The cap beyond a rim of land is land too. Beyond open water the flow is unknown. */
  checkCap({ pole, latitude, isLand }: Rim, log: DecisionLog): void {
    const name = poleName(pole);
    if (pole * latitude < LOWEST_LAND_CAP) throw this.refusal(`ends far from the ${name} pole`);
    if (!isLand) throw this.refusal(`ends short of the ${name} pole where there is still flow`);
    const text = `The file ends in land at latitude ${brief(latitude, 4)}, so the cap from there to the ${name} pole is land.`;
    if (pole < 0) log.note('land', text);
    else log.warn('land', `${text} On the Earth it is sea.`);
  }

  private refusal(cause: string): InputError {
    return new InputError(
      `domain: the sphere needs a file that covers the globe, and ${this.file} ${cause}: it covers ` +
        `${describeDomain(this.extent, true)}. Give the domain an x and a y within that.`,
    );
  }
}

export function checkTrueDegrees({ layout, variable }: Part): void {
  if (layout.system === 'geographic') return;
  const has = layout.system === 'rotated' ? 'degrees about a rotated pole' : 'on a plane';
  throw new InputError(
    `domain: the sphere needs true longitudes and latitudes, and "${layout.x.name}" and "${layout.y.name}" in ` +
      `${variable.file} are ${has}. Give the domain an x and a y, or regrid the file, for example with cdo remapbil.`,
  );
}
