import { createInterpolator } from '../../interpolate/index.js';
import type { InterpolatorInfo, InterpolatorOptions, Progress } from '../../interpolate/types.js';
import { listed, quoted } from '../../io/table/messages.js';
import { FIT_FLAGS, type InterpolateFlags, withFlagNames } from './flags.js';
import { formatOf } from './formats.js';
import { longitudeFirst } from './geography.js';
import type { Measurements } from './measurements.js';
import { type Reporter, rounded } from './reporter.js';
import type { Description, Layer, Surface } from './surface.js';

export interface Session {
  readonly flags: InterpolateFlags;
  readonly reporter: Reporter;
  readonly signal: AbortSignal;
}

/** Adds each layer as it is fitted, so that the caller can dispose of them even after a failure. */
export async function fitLayers(data: Measurements, file: string, layers: Layer[], session: Session): Promise<void> {
  const { flags, reporter, signal } = session;
  const { coords, scale, geography } = data.description;
  const sphere = geography?.sphere;
  const chosen: InterpolatorOptions = Object.fromEntries(FIT_FLAGS.map((key): [string, unknown] => [key, flags[key]]));
  for (const { columns, sites, values, smoothing, lines } of data.layers) {
    const place = data.layers.length > 1 ? `${file}, ${valueNames(data.description, columns)}` : file;
    const interpolator = await createInterpolator(sphere ? longitudeFirst(sites, geography) : sites, values, {
      ...chosen,
      despike: flags.despike ?? (isPlainPicture(flags) || undefined),
      smoothing: smoothing ?? flags.smoothing,
      dimension: coords.length,
      sphere,
      scale: sphere ? undefined : scale,
      backend: flags.backend,
      signal,
      nameRow: (row): string => `row ${lines[row]}`,
      onWarning: ({ message }): void => reporter.warn(`${place}: ${withFlagNames(message)}`),
      onProgress: ({ phase, done, total }): void =>
        reporter.progress(phase === 'tune' ? 'Tuning' : 'Fitting', done / total),
    });
    layers.push({ columns, sites, interpolator });
  }
}

/** A picture is only looked at, and even a mild spike would hide a whole region of it. */
function isPlainPicture(flags: InterpolateFlags): boolean {
  const deliberate = ['smoothing', 'smoothingColumn', 'method', 'neighbors', 'save'] as const;
  return formatOf(flags.out) === 'png' && deliberate.every((key): boolean => flags[key] === undefined);
}

/** One line for each layer, which shows every choice that was made for the user. */
export function describeFit({ description, layers }: Surface): string {
  const coords = listed(description.coords.map(({ name }): string => quoted(name)));
  const lines = layers.map(({ columns, interpolator: { info } }): string => {
    return `Fitted ${valueNames(description, columns)} over ${coords} at ${info.sites} sites${info.sphere ? ' on the sphere' : ''}: ${settingsOf(info)}.`;
  });
  return lines.join('\n');
}

function settingsOf({ kernel, epsilon, degree, smoothing, method, neighbors, backend }: InterpolatorInfo): string {
  const settings = [
    kernel,
    epsilon !== 1 && `epsilon ${rounded(epsilon)}`,
    `degree ${degree}`,
    smoothing !== 0 && `smoothing ${typeof smoothing === 'number' ? rounded(smoothing) : smoothing}`,
    method === 'neighbors' ? `${neighbors} neighbors` : `${method} method`,
    `${backend} backend`,
  ];
  return settings.filter(Boolean).join(', ');
}

export async function crossValidate({ description, layers }: Surface, { reporter, signal }: Session): Promise<string> {
  const onProgress = ({ done, total }: Progress): void => reporter.progress('Cross-validating', done / total);
  const lines: string[] = [];
  for (const { columns, interpolator } of layers) {
    const { rms } = await interpolator.leaveOneOut({ signal, onProgress });
    columns.forEach((column, offset): void => {
      const { name, range } = description.values[column];
      const span = `the values run from ${range.map(rounded).join(' to ')}`;
      lines[column] = `Leave-one-out RMS error of ${quoted(name)}: ${rounded(rms[offset])} (${span}).`;
    });
  }
  return lines.join('\n');
}

function valueNames({ values }: Description, columns: readonly number[]): string {
  return listed(columns.map((column): string => quoted(values[column].name)));
}
