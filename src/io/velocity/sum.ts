import { InputError } from '../../errors.js';
import type { Domain } from '../../geometry/domain.js';
import type { ByteSource } from '../byte-source.js';
import { listed } from '../table/messages.js';
import { type Coordinates, checkSameCoordinates, readCoordinates } from './coordinates.js';
import { brief } from './decisions.js';
import { openDatasets, velocityOf } from './open.js';
import { alignClocks } from './sum-clock.js';
import { type Addend, shareWithoutVelocity, sumGrids } from './sum-grid.js';
import type { Decision, VelocityFile, VelocityOptions } from './types.js';

/** Two models never quite agree on a coast, so less of the water than this is not worth a warning. */
const NOTABLE_SHARE = 0.05;

/** The files of one flow in a sum. */
export interface Summand {
  /** For messages: `velocity[1]`. */
  readonly key: string;
  readonly sources: readonly ByteSource[];
  readonly options: Omit<VelocityOptions, 'domain'>;
  readonly scale: number;
}

interface Flow extends Omit<Addend, 'times'> {
  readonly name: string;
  readonly file: VelocityFile;
}

/** The reader speaks of `velocity.units`, which in a list is `velocity[1].units`. */
function underKey(text: string, key: string): string {
  return text.replace(/(?<![\w/\\-])velocity(?=\.(file|x|y|units|select)\b)/g, key);
}

async function openFlows(summands: readonly Summand[], asked: VelocityOptions['domain']): Promise<Flow[]> {
  const flows: Flow[] = [];
  let common: Coordinates | undefined;
  for (const { key, sources, options, scale } of summands) {
    const first = flows.at(0)?.file;
    try {
      const datasets = await openDatasets(sources);
      let stretch = 1;
      if (summands.length > 1) {
        const coordinates = await readCoordinates(datasets, options);
        common ??= coordinates;
        checkSameCoordinates(coordinates, common, key);
        stretch = common.metresPerUnit / coordinates.metresPerUnit;
      }
      const domain = first && asked !== 'sphere' ? stretched(first.domain, stretch) : asked;
      const file = await velocityOf(datasets, { ...options, domain });
      const decisions = file.decisions.map((decision) => ({ ...decision, text: underKey(decision.text, key) }));
      const name = listed(
        sources.map((source) => source.name),
        2,
      );
      flows.push({ name, file: { ...file, decisions }, grid: file.grid, scale, stretch });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      error.message = underKey(error.message, key);
      // Left out, the domain is all of the first file, which is no help here.
      if (first)
        error.message = error.message.replace(
          'Keep the domain within that, or leave it out',
          'Give a domain that every file covers',
        );
      throw error;
    }
  }
  return flows;
}

function stretched({ x, y }: Domain, factor: number): Domain {
  return { x: [x[0] * factor, x[1] * factor], y: [y[0] * factor, y[1] * factor] };
}

/** The decisions of each flow under its name. Only the first has a say in the domain, the land and t = 0. */
function decisionsOf(flows: readonly Flow[]): Decision[] {
  return flows.flatMap((flow, k) => {
    const moot = flow.grid.times.length > 1 ? ['domain', 'land', 'time'] : ['domain', 'land'];
    const kept = flow.file.decisions.filter(({ topic, warning }) => k === 0 || warning || !moot.includes(topic));
    const share = k === 0 ? 0 : shareWithoutVelocity(flow, flows[0].grid, flows[0].file.domain);
    if (share > NOTABLE_SHARE) {
      const text = `It has no velocity over ${brief(100 * share, 2)}% of the water, and adds nothing there.`;
      kept.push({ topic: 'land', text, warning: true });
    }
    return kept.map((decision) => ({ ...decision, text: `${flow.name}: ${decision.text}` }));
  });
}

/** Several flows as one. The first gives the clock, the domain and the land. */
export async function openSum(summands: readonly Summand[], domain?: VelocityOptions['domain']): Promise<VelocityFile> {
  const flows = await openFlows(summands, domain);
  const [first] = flows;
  if (flows.length === 1 && first.scale === 1) return first.file;

  const { times, timesOfFlows, timeline, decisions: ofClocks } = alignClocks(flows);
  const grid = sumGrids(
    flows.map((flow, k) => ({ ...flow, times: timesOfFlows[k] })),
    times,
    domain === 'sphere',
  );
  if (flows.length === 1) return { ...first.file, grid };
  const text = `The flows are summed on ${grid.x.length} x ${grid.y.length} points, with the land of ${first.name}.`;
  const decisions = [...decisionsOf(flows), { topic: 'grid', text, warning: false } as const, ...ofClocks];
  return { ...first.file, ...timeline, grid, decisions };
}
