import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { InvalidArgumentError, Option, program } from 'commander';
import { BACKENDS, Bench, type Settings } from './bench.js';
import { inCheckout } from './program.js';
import { RUNTIMES } from './runtimes.js';
import { Scipy } from './scipy.js';
import { cubic, globalFit, scaling, thinPlate } from './sections/interpolation.js';
import { outfall } from './sections/outfall.js';
import { race } from './sections/race.js';
import { sphere, sphereStep } from './sections/sphere.js';
import { tracers } from './sections/tracers.js';
import { examples, growth, step } from './sections/transport.js';

/** Public data files, which are not part of the project. The tests look in the same place. */
const SAMPLES = process.env.SAMPLE_DATA ?? inCheckout('.cache/samples');
const SECTIONS = {
  'thin-plate': thinPlate,
  cubic,
  global: globalFit,
  race,
  outfall,
  tracers,
  sphere,
  'sphere-step': sphereStep,
  step,
  growth,
  scaling,
  examples,
};

interface Options extends Settings {
  readonly only: readonly (keyof typeof SECTIONS)[];
}

function listOf(choices: readonly string[]): (text: string) => string[] {
  return (text) => {
    const items = text.split(',');
    if (items.every((item) => choices.includes(item))) return items;
    throw new InvalidArgumentError(`Give some of ${choices.join(',')}.`);
  };
}

function numberFrom(least: number): (text: string) => number {
  return (text) => {
    if (Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a number from ${least} up.`);
  };
}

const sections = Object.keys(SECTIONS);
const options = program
  .name('npm run bench --')
  .description(
    'Prints the times and errors of scatterflow beside those of SciPy, Parcels and a uniform grid, as Markdown.',
  )
  .addOption(
    new Option('--runtime <name>', 'where scatterflow runs')
      .choices(Object.keys(RUNTIMES))
      .default('Deno' in globalThis ? 'deno' : 'node'),
  )
  .option('--only <sections>', 'the sections to run, with commas between', listOf(sections), sections)
  .option('--backends <names>', `some of ${BACKENDS} (default: all, but auto in long sections)`, listOf(BACKENDS))
  .option('--repeats <count>', 'the most runs after the first', numberFrom(0), 7)
  .option('--scale <factor>', 'multiplies the numbers of points, queries and nodes', numberFrom(0.02), 1)
  .option('--timeout <seconds>', 'when a job is given up', numberFrom(1), 120)
  .option('--python <program>', 'a Python that has SciPy, and Parcels for the outfall', 'python3')
  .option('--currents <file>', "the outfall's velocity file", join(SAMPLES, 'velocity/wa_RTOFS_global.nc'))
  .option('--particles <count>', 'how many Parcels releases', numberFrom(100), 1_000_000)
  .parse()
  .opts<Options>();

const start = performance.now();
const runtime = await RUNTIMES[options.runtime]();
const scipy = await Scipy.find(options.python);
if (!scipy) console.error(`${options.python} has no SciPy, so there are no ratios. Install it, or pass --python.`);
const bench = new Bench(runtime, scipy, options);
try {
  const adapter = await bench.measure('adapter', undefined);
  const gpu = adapter ? `${adapter.name}, a ${adapter.software ? 'software' : 'hardware'} adapter` : 'no adapter';
  console.log(`## ${runtime.version}\n`);
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, ${process.platform}. WebGPU: ${gpu}.`);
  if (scipy) console.log(`SciPy ${scipy.version}.`);
  for (const name of options.only) await SECTIONS[name](bench);
} finally {
  await runtime.close?.();
}
console.error(`\nThe benchmark took ${Math.round((performance.now() - start) / 1000)} s.`);
