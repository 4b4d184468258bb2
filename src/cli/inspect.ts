import { type Command, InvalidArgumentError } from 'commander';
import type { Domain } from '../geometry/domain.js';
import type { InspectFlags } from './inspect/report.js';

const EXAMPLES = `
Examples:
  scatterflow inspect currents.nc
  scatterflow inspect u.nc v.nc --select depth=3 --domain -126,-124,47,49
  scatterflow inspect currents.nc --scenario > scenario.json && scatterflow run scenario.json
  scatterflow inspect wells.csv`;

function parseSelection(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const entries = text.split(',').map((part): [string, number] => {
    const found = /^\s*([^=]+?)\s*=\s*(\d+)\s*$/.exec(part);
    if (!found) throw new InvalidArgumentError('Give a dimension and an index from 0, such as depth=2.');
    return [found[1], Number(found[2])];
  });
  return { ...earlier, ...Object.fromEntries(entries) };
}

function parseDomain(text: string): Domain | 'sphere' {
  if (text === 'sphere') return text;
  const ends = text.split(',').map((part): number => (part.trim() === '' ? Number.NaN : Number(part)));
  if (ends.length !== 4 || !ends.every(Number.isFinite)) {
    throw new InvalidArgumentError('Give the ends of x and then of y, such as -126,-124,47,49, or the word sphere.');
  }
  return { x: [ends[0], ends[1]], y: [ends[2], ends[3]] };
}

export function registerInspect(program: Command): void {
  program
    .command('inspect')
    .description('Say what files hold and what would be read from them, and print a scenario to start from.')
    .argument('<files...>', 'the NetCDF or grib2json files of one flow, a table of measurements, or both')
    .option('--scenario', 'print only the scenario, as JSON')
    .option('--x <name>', 'the variable of the x component, or the column of x')
    .option('--y <name>', 'the variable of the y component, or the column of y')
    .option('--units <units>', 'of the components, in place of what the file says')
    .option('--select <dimension=index>', 'a level, a member, or one time as a steady flow', parseSelection)
    .option('--domain <x0,x1,y0,y1>', 'the region to read, or "sphere" (default: all of it)', parseDomain)
    .option('--value <name>', "the table's column for the initial field")
    .addHelpText('after', EXAMPLES)
    .action(async (files: string[], flags: InspectFlags): Promise<void> => {
      const { inspect } = await import('./inspect/report.js');
      await inspect(files, flags);
    });
}
