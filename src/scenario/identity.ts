import type { ByteSource } from '../io/byte-source.js';
import { crc32 } from '../io/checksum.js';
import type { Scenario } from './scenario.js';
import { show } from './scenario-error.js';

const PIECE_BYTES = 1 << 16;
/** Input files are checked whole up to this size in all, and beyond it in evenly spread pieces. */
const CHECKED_BYTES = 1 << 28;

/** What a checkpoint belongs to. */
export interface Identity {
  /** The scenario as it was given, with functions as their source text. */
  readonly scenario: unknown;
  readonly files: readonly { readonly size: number; readonly checksum: number }[];
}

async function checksumOf(source: ByteSource, share: number): Promise<number> {
  const all = Math.ceil(source.size / PIECE_BYTES);
  const taken = Math.min(all, Math.max(2, Math.ceil(all * share)));
  let checksum = 0;
  for (let i = 0; i < taken; i++) {
    const piece = i && Math.round((i * (all - 1)) / (taken - 1));
    checksum = crc32(await source.read(piece * PIECE_BYTES, PIECE_BYTES), checksum);
  }
  return checksum;
}

export async function identify(scenario: Scenario, sources: readonly ByteSource[]): Promise<Identity> {
  const share = CHECKED_BYTES / sources.reduce((total, { size }) => total + size, 1);
  const files: Identity['files'][number][] = [];
  for (const source of sources) files.push({ size: source.size, checksum: await checksumOf(source, share) });
  const text = JSON.stringify(scenario, (_, value) => (typeof value === 'function' ? String(value) : value));
  return { scenario: JSON.parse(text), files };
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function changedKey(before: unknown, now: unknown, place: string): string | undefined {
  if (isRecord(before) && isRecord(now)) {
    const keys = Object.keys({ ...before, ...now });
    return keys.map((key) => changedKey(before[key], now[key], place ? `${place}.${key}` : key)).find(Boolean);
  }
  if (JSON.stringify(before) === JSON.stringify(now)) return undefined;
  const [was, is] = [before, now].map((value) => (value === undefined ? 'not given' : show(value)));
  return was === is ? `${place} has changed` : `${place} was ${was} and is now ${is}`;
}

/** The first difference in words, if there is one. `sources` are the files of `now`. */
export function firstChange(before: Identity, now: Identity, sources: readonly ByteSource[]): string | undefined {
  const file = now.files.findIndex(
    ({ size, checksum }, i) => size !== before.files[i]?.size || checksum !== before.files[i].checksum,
  );
  const fileChange = file < 0 ? undefined : `the contents of ${sources[file].name} have changed`;
  return changedKey(before.scenario, now.scenario, '') ?? fileChange;
}
