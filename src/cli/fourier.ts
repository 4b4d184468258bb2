import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import process from 'node:process';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../errors.js';
import { isSystemError, systemCause } from './failure.js';
import { replaceFile } from './files.js';
import type { FourierOptions } from './fourier-report.js';

const EXAMPLES = `
Examples:
  scatterflow fourier --kernel cubic --spacing 0.5 --omega 1,2,4 --x 0.25
  scatterflow fourier --tolerance 1e-3
  scatterflow fourier --kernel wendland:3,1 --epsilon 0.5 --omega 2 --dimension 3
  scatterflow fourier --figures figures`;

const WAVE_ONLY = ['spacing', 'x', 'index'];

function parseNumber(text: string): number {
  const value = text.trim() === '' ? NaN : Number(text);
  if (!Number.isFinite(value)) throw new InvalidArgumentError('Give a number, such as 0.5 or 1e-3.');
  return value;
}

function parseNumbers(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...text.split(',').map(parseNumber)];
}

async function writeFigures(directory: string): Promise<string> {
  try {
    await mkdir(directory, { recursive: true });
  } catch (error) {
    if (!isSystemError(error)) throw error;
    const cause = error.code === 'EEXIST' ? 'it is a file. Name a folder.' : systemCause(error);
    throw new InputError(`${directory}: ${cause}`);
  }
  const { drawFigures } = await import('./fourier-figures.js');
  const paths: string[] = [];
  for (const [name, svg] of Object.entries(drawFigures())) {
    paths.push(join(directory, name));
    await replaceFile(join(directory, name), svg);
  }
  return paths.join('\n');
}

async function runFourier(options: FourierOptions & { figures?: string }): Promise<void> {
  const text =
    options.figures === undefined
      ? (await import('./fourier-report.js')).report(options)
      : await writeFigures(options.figures);
  process.stdout.write(`${text}\n`);
}

export function registerFourier(program: Command): void {
  program
    .command('fourier')
    .description('Predict how well a kernel and a spacing resolve a wave on a 1-D grid.')
    .option('--kernel <name>', 'any kernel, or inverse_power:4, fd:6 or cubic_spline')
    .option('--epsilon <e>', 'shape parameter (default: 1); with --tolerance, a list', parseNumbers)
    .option('--spacing <h>', 'distance between nodes', parseNumber)
    .option('--omega <w,...>', 'wavenumbers of the data cos(omega x), up to pi / spacing', parseNumbers)
    .option('--x <x>', 'also give the interpolant and its error at this point', parseNumber)
    .option('--index <k>', 'also give the expansion coefficient of this node', parseNumber)
    .addOption(
      new Option('--dimension <d>', "give only the kernel's transform, in this dimension")
        .argParser(parseNumber)
        .conflicts(WAVE_ONLY),
    )
    .addOption(
      new Option('--tolerance <error>', 'give the nodes per wavelength that this relative error needs')
        .argParser(parseNumber)
        .conflicts([...WAVE_ONLY, 'dimension']),
    )
    .addOption(
      new Option('--figures <dir>', 'draw the standard error and wavenumber figures as SVG').conflicts([
        ...WAVE_ONLY,
        'kernel',
        'epsilon',
        'omega',
        'dimension',
        'tolerance',
        'json',
      ]),
    )
    .option('--json', 'print JSON in full precision')
    .addHelpText('after', EXAMPLES)
    .action(runFourier);
}
