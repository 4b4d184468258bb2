import type { ByteSource } from '../../io/byte-source.js';
import { type Dataset, firstOfEachKind, textAttribute, type Variable } from '../../io/netcdf/dataset.js';
import { brief } from '../../io/velocity/decisions.js';
import { describeDomain } from '../../io/velocity/extent.js';
import type { VelocityFile } from '../../io/velocity/index.js';
import { inColumns, printable, shortened } from './layout.js';

const MOST_FILES = 4;
const MOST_VARIABLES = 100;

function sizeOf(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(bytes) / 3)));
  return `${brief(bytes / 1000 ** power, 3)} ${['bytes', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

function variableRow(variable: Variable): string[] {
  const shape = variable.dimensions.map((name, axis): string => `${name} ${variable.shape[axis]}`).join(', ');
  const meaning = textAttribute(variable, 'standard_name') || textAttribute(variable, 'long_name');
  const units = textAttribute(variable, 'units');
  const description = [shortened(meaning, 60), units && `[${shortened(units, 50)}]`].filter(Boolean).join(' ');
  return [shortened(variable.name, 40), variable.type, shortened(shape, 60), description];
}

function describeDataset(dataset: Dataset, source: ByteSource): string[] {
  const { name, format, variables } = dataset;
  const title = shortened(textAttribute(dataset, 'title'), 80);
  const rest = variables.length - MOST_VARIABLES;
  return [
    printable(`${name}: ${format}, ${sizeOf(source.size)}${title && `, "${title}"`}`),
    ...inColumns(variables.slice(0, MOST_VARIABLES).map(variableRow)),
    ...(rest > 0 ? [`  and ${rest} more variables`] : []),
    '',
  ];
}

/** What the files hold. Of a series of files with the same variables, only the first is listed. */
export function describeDatasets(datasets: readonly Dataset[], sources: readonly ByteSource[]): string[] {
  const shown = firstOfEachKind(datasets).slice(0, MOST_FILES);
  const rest = datasets.length - shown.length;
  const lines = shown.flatMap((each): string[] => describeDataset(each, sources[datasets.indexOf(each)]));
  return rest > 0 ? [...lines, `and ${rest} more ${rest > 1 ? 'files' : 'file'}`, ''] : lines;
}

async function describeSpeeds({ grid }: VelocityFile): Promise<string> {
  const pairs = await grid.record(0);
  let [sum, most, count] = [0, 0, 0];
  for (let point = 0; 2 * point < pairs.length; point++) {
    if (grid.land?.[point]) continue;
    const speed = Math.sqrt(pairs[2 * point] ** 2 + pairs[2 * point + 1] ** 2);
    sum += speed;
    most = Math.max(most, speed);
    count++;
  }
  return `In the first record, ${brief(sum / count, 3)} m/s on average and ${brief(most, 3)} m/s at most.`;
}

export async function describeFlow(velocity: VelocityFile): Promise<string[]> {
  const rows = velocity.decisions.map(({ topic, text, warning }, i, all): string[] => [
    all[i - 1]?.topic === topic ? '' : topic,
    warning ? `warning: ${text}` : text,
  ]);
  return ['What would be read', ...inColumns([...rows, ['speed', await describeSpeeds(velocity)]]), ''];
}

/** For a global flow, as it is read with no domain. */
export function describeSphere({ domain }: VelocityFile): string[] {
  return [
    'This flow can run on the sphere, poles included, and the scenario asks for that with "domain": "sphere".',
    `With no domain, a run covers ${describeDomain(domain, true)}.`,
    '',
  ];
}
