import { stat } from 'node:fs/promises';
import type { Interval } from '../geometry/domain.js';
import type { Snapshot } from '../scenario/snapshot.js';
import { numbered, type ResultFolder } from './run-folder.js';
import type { Timings } from './run-profile.js';
import type { OutputRecord } from './run-summary.js';

/** What the command has written so far. It is kept in the checkpoint. */
export interface Journal extends Timings {
  outputs: OutputRecord[];
  /** For each tracer, what its pictures' names start with, and the ends of its last colour bar. */
  films: { readonly stem: string; range: Interval }[];
  /** The size of field.nc with those outputs in it. */
  fieldBytes: number;
}

/** The first release knew one tracer and no releases. */
interface FirstJournal extends Omit<Journal, 'films'> {
  colourRange: Interval;
}

function upgraded({ colourRange, outputs, ...kept }: FirstJournal): Journal {
  return {
    ...kept,
    films: [{ stem: 'frame', range: colourRange }],
    outputs: outputs.map((output) => {
      const u = { range: output.range, mass: { ...output.mass, released: 0 }, l1Error: output.l1Error };
      return { ...output, ...u, tracers: { u } };
    }),
  };
}

/** The journal in a checkpoint, if the files that it tells of are still there. */
export async function journalOf(snapshot: Snapshot, folder: ResultFolder): Promise<Journal> {
  const stored = snapshot.about.journal as Journal | FirstJournal | undefined;
  if (!stored) return snapshot.refuse('it was written by the library, not by this command');
  const journal = 'films' in stored ? stored : upgraded(stored);
  if (journal.outputs.length === 0) return journal;
  const present = new Set(await folder.results());
  const written = journal.outputs.flatMap((_, i) => [
    numbered('nodes', i, 'vtu'),
    ...journal.films.map(({ stem }) => numbered(stem, i, 'png')),
  ]);
  const missing = ['field.nc', ...written].find((name) => !present.has(name));
  if (missing) snapshot.refuse(`${missing} was written before it and is gone`);
  if ((await stat(folder.file('field.nc'))).size < journal.fieldBytes) snapshot.refuse('field.nc has been cut short');
  return journal;
}
