import { hasNodeApi } from '../backend/runtime.js';
import { InputError } from '../errors.js';
import { type ByteSource, blobSource, bytesSource } from '../io/byte-source.js';
import { ScenarioError } from './scenario-error.js';
import type { ScenarioFiles, SimulationOptions } from './simulation-types.js';

type Contents = Blob | Uint8Array | ArrayBuffer;

function baseName(path: string): string {
  return path.split(/[/\\]/).at(-1) as string;
}

function sourceOf(contents: Contents, path: string): ByteSource {
  if (contents instanceof Blob) return blobSource(contents, path);
  if (contents instanceof ArrayBuffer) return bytesSource(new Uint8Array(contents), path);
  if (contents instanceof Uint8Array) return bytesSource(contents, path);
  throw new InputError(`files: "${path}" must be a File, a Blob, a Uint8Array or an ArrayBuffer.`);
}

/** Finds the files that a scenario names: among the caller's own, or else on disk. */
export class FileFinder {
  /** Every file opened so far. */
  readonly opened: ByteSource[] = [];
  private readonly supplied: readonly (readonly [string, Contents])[] | undefined;
  private readonly directory: string;
  /** A page knows a file's name but not its folder, so two paths can come to the same file. */
  private readonly claimed = new Map<Contents, string>();

  constructor({ files, directory = '.' }: SimulationOptions) {
    this.supplied = files && entriesOf(files);
    this.directory = directory;
  }

  async open(path: string, place: string): Promise<ByteSource> {
    if (/^[a-z]{2,}:\/\//i.test(path) && !this.supplied) {
      throw new ScenarioError(
        place,
        `"${path}" is an address, and nothing is fetched. Download it, and give its path.`,
      );
    }
    const source = this.supplied ? this.amongSupplied(path, place) : await this.onDisk(path, place);
    this.opened.push(source);
    return source;
  }

  private amongSupplied(path: string, place: string): ByteSource {
    const supplied = this.supplied ?? [];
    const exact = supplied.filter(([name]) => name === path);
    const found = exact.length ? exact : supplied.filter(([name]) => name === baseName(path));
    if (found.length === 0) {
      const names = supplied.slice(0, 5).map(([name]) => `"${name}"`);
      throw new ScenarioError(place, `"${path}" is not among the files given (${names.join(', ') || 'none'}). Add it.`);
    }
    const contents = found[0][1];
    if (found.length > 1 || (!exact.length && (this.claimed.get(contents) ?? path) !== path)) {
      throw new ScenarioError(place, `two files are called "${baseName(path)}". Give them different names.`);
    }
    this.claimed.set(contents, path);
    return sourceOf(contents, path);
  }

  private async onDisk(path: string, place: string): Promise<ByteSource> {
    if (!hasNodeApi) {
      throw new ScenarioError(place, `a page cannot open "${path}" by itself. Pass it in the "files" option.`);
    }
    const { fileSource } = await import('../io/file-source.node.js');
    // A scenario written on Windows should run anywhere.
    const portable = path.replaceAll('\\', '/');
    const absolute = /^(\/|[a-z]:)/i.test(portable);
    try {
      return fileSource(absolute || this.directory === '.' ? portable : `${this.directory}/${portable}`);
    } catch (error) {
      throw error instanceof InputError ? new ScenarioError(place, error.message) : error;
    }
  }
}

function entriesOf(files: ScenarioFiles): (readonly [string, Contents])[] {
  if (files instanceof Map) return [...files];
  return Symbol.iterator in files ? Array.from(files, (file) => [file.name, file] as const) : Object.entries(files);
}
