import { type Command, InvalidArgumentError, Option } from 'commander';
import type { BackendOptions } from '../backend/stencil.js';
import type { Interval } from '../geometry/domain.js';
import type { Method } from '../interpolate/types.js';
import { type DecimalMark, SEPARATORS, type Separator } from '../io/table/types.js';
import type { InterpolateFlags } from './interpolate/flags.js';

const EXAMPLES = `
Examples:
  scatterflow interpolate wells.csv --grid 400x300 --out map.png
  scatterflow interpolate wells.csv --coords x,y --values depth --at sites.csv
  scatterflow interpolate noisy.csv --smoothing auto --cross-validate --save noisy.fit
  scatterflow interpolate noisy.fit --grid 1000x1000 --gradient --out surface.nc`;

export function registerInterpolate(program: Command): void {
  const command = program
    .command('interpolate')
    .description('Fit a surface to a table of scattered measurements, and evaluate it at points or on a grid.')
    .argument('<table>', 'a text table, - for standard input, or a fit written by --save')
    .addHelpText('after', EXAMPLES)
    .action(async (table: string, flags: InterpolateFlags): Promise<void> => {
      const { interpolate } = await import('./interpolate/job.js');
      await interpolate(table, flags);
    });
  addResultOptions(command.optionsGroup('Results:'));
  addTableOptions(command.optionsGroup('Table:'));
  addFitOptions(command.optionsGroup('Fit:'));
}

function addResultOptions(command: Command): void {
  command
    .addOption(new Option('--at <table>', 'evaluate at the points of this table').conflicts(['grid', 'bounds']))
    .option('--grid <NXxNY>', 'evaluate on a grid, with one count for each coordinate', counts)
    .option(
      '--bounds <x0,x1,y0,y1>',
      "the grid's first and last points (default: the data's, or the globe's)",
      intervals,
    )
    .option('--out <file>', 'a .csv, .nc or .png file (default: CSV on standard output)')
    .option('--gradient', 'add the first derivatives')
    .option('--laplacian', 'add the Laplacian')
    .option('--max-distance <distance>', 'leave out what is farther than this from the data', positive)
    .option('--show-sites', 'mark the data on a .png map')
    .option('--cross-validate', 'report the leave-one-out error')
    .option('--save <file>', 'keep the fit, to give in place of the table later');
}

function addTableOptions(command: Command): void {
  const marks: DecimalMark[] = ['point', 'comma'];
  command
    .option('--coords <x,y>', 'coordinate columns, by name or number (default: lon,lat or x,y)', names)
    .option('--values <z>', 'value columns (default: all other columns of numbers)', names)
    .option('--skip-invalid', 'leave out rows with gaps or text, with a warning')
    .option('--missing <numbers>', 'numbers that mark a gap, such as -9999, or none', markers)
    .option('--separator <name>', `${Object.keys(SEPARATORS).join(', ')} (default: detected)`, separator)
    .addOption(new Option('--decimal <mark>', 'settles numbers such as 1,234').choices(marks))
    .option('--encoding <name>', 'such as windows-1251 (default: detected)');
}

function addFitOptions(command: Command): void {
  const methods: (Method | 'auto')[] = ['auto', 'global', 'neighbors', 'partition'];
  const backends: NonNullable<BackendOptions['backend']>[] = ['auto', 'webgpu', 'cpu'];
  command
    .option('--kernel <name>', 'such as cubic, gaussian or wendland:3,1 (default: thin_plate_spline)')
    .option('--epsilon <number|auto>', 'shape parameter, for kernels that have one', numberOrAuto)
    .option('--degree <number>', 'of the added polynomial, -1 for none (default: what the kernel needs)', number)
    .option('--smoothing <number|auto>', '0 passes through the data', numberOrAuto)
    .addOption(new Option('--smoothing-column <name>', 'a smoothing for each row').conflicts('smoothing'))
    .option('--neighbors <number>', 'use only this many nearest points for each result', number)
    .addOption(new Option('--method <name>', 'auto goes by the size of the data').choices(methods))
    .option('--scale <lengths|geographic>', 'divide each coordinate by its length, or even out degrees', scale)
    .option('--sphere', 'fit degrees on the globe (default: if they go round it or reach a pole)')
    .option('--no-sphere', 'fit them as a plane')
    .option('--merge-distance <number|auto>', 'average sites this close together', numberOrAuto)
    .option('--despike', 'smooth where close sites disagree (default: for maps, and for bad spikes in a default fit)')
    .option('--no-despike', 'never do that')
    .addOption(new Option('--backend <name>', 'where to compute').choices(backends));
}

function parseNumber(text: string, wanted: string): number {
  if (/^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i.test(text.trim()) && Number.isFinite(Number(text)))
    return Number(text);
  throw new InvalidArgumentError(`Give ${wanted}.`);
}

function number(text: string): number {
  return parseNumber(text, 'a number');
}

function numbers(text: string, wanted: string): number[] {
  return text.split(',').map((part): number => parseNumber(part, wanted));
}

function numberOrAuto(text: string): number | 'auto' {
  return text === 'auto' ? text : parseNumber(text, 'a number such as 0.5, or auto');
}

function positive(text: string): number {
  if (number(text) > 0) return number(text);
  throw new InvalidArgumentError('Give a positive number.');
}

function counts(text: string): number[] {
  if (/^[1-9]\d*(?:[x×,][1-9]\d*)*$/i.test(text)) return text.split(/\D/).map(Number);
  throw new InvalidArgumentError('Give a count of points for each coordinate, such as 400x300.');
}

function intervals(text: string): Interval[] {
  const wanted = 'the least and the greatest value of each coordinate, such as 0,10,-5,5';
  const ends = numbers(text, wanted);
  const pairs = ends.flatMap((low, i): Interval[] => (i % 2 === 0 ? [[low, ends[i + 1]]] : []));
  if (pairs.every(([low, high]): boolean => low <= high && Number.isFinite(high - low))) return pairs;
  throw new InvalidArgumentError(`Give ${wanted}.`);
}

/** A repeated option adds to the list. */
function names(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((name): string => name.trim())];
}

function markers(text: string, earlier: number[] = []): number[] {
  return text === 'none' ? [] : [...earlier, ...numbers(text, 'numbers such as -9999,1e30, or none')];
}

function scale(text: string): number[] | 'geographic' {
  return text === 'geographic'
    ? text
    : numbers(text, 'a length for each coordinate, such as 1000,1000,1, or geographic');
}

function separator(text: string): Separator {
  const found = Object.entries(SEPARATORS).find((entry): boolean => entry.includes(text.replace('\\t', '\t')));
  if (found) return found[0] as Separator;
  throw new InvalidArgumentError(`Give one of ${Object.keys(SEPARATORS).join(', ')}.`);
}
