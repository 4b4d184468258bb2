import type { BackendName } from '../backend/stencil.js';
import { InputError } from '../errors.js';
import { type Checkpoint, decodeCheckpoint } from '../io/checkpoint.js';
import type { Identity } from './identity.js';

/** What a checkpoint holds besides the solver's state. */
export interface RunRecord {
  readonly identity: Identity;
  readonly release: string;
  readonly backend: BackendName;
  readonly adapter: string;
  readonly steps: number;
  /** True once `add` has been called. */
  readonly painted: boolean;
  readonly notices: readonly string[];
  /** The command's record of what it has written. */
  readonly journal?: unknown;
}

export interface Snapshot extends Checkpoint<RunRecord> {
  /** Throws an input error that names the checkpoint and says how to do without it. */
  refuse(cause: string): never;
}

function isRunRecord(about: RunRecord | undefined): boolean {
  const { identity, notices, steps = -1 } = about ?? {};
  return Array.isArray(identity?.files) && Array.isArray(notices) && Number.isInteger(steps) && steps >= 0;
}

export function readSnapshot(bytes: Uint8Array, name: string, remedy: string): Snapshot {
  const refuse = (cause: string): never => {
    throw new InputError(`${name}: ${cause}. ${remedy}`);
  };
  if (!(bytes instanceof Uint8Array)) refuse('it must be a Uint8Array');
  const checkpoint = decodeCheckpoint<RunRecord>(bytes, refuse);
  if (!isRunRecord(checkpoint.about)) refuse('it is damaged: its header does not say how far the run got');
  return { ...checkpoint, refuse };
}
