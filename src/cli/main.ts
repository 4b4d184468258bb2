#!/usr/bin/env node
import process from 'node:process';
import { Command } from 'commander';
import { version } from '../../package.json';
import { describeFailure, endQuietlyOnClosedPipes } from './failure.js';
import { registerFourier } from './fourier.js';
import { registerInspect } from './inspect.js';
import { registerInterpolate } from './interpolate.js';
import { registerRun } from './run.js';

function createProgram(): Command {
  // Commands inherit these settings, so they come first.
  const program = new Command('scatterflow')
    .description('Meshfree transport and scattered-data interpolation, on WebGPU or the CPU.')
    .version(version)
    .allowExcessArguments(false)
    .configureOutput({ outputError: (): void => undefined })
    .exitOverride();
  registerRun(program);
  registerInspect(program);
  registerInterpolate(program);
  registerFourier(program);
  return program;
}

endQuietlyOnClosedPipes();
try {
  await createProgram().parseAsync(process.argv.slice(2), { from: 'user' });
} catch (error) {
  const { message, exitCode } = describeFailure(error);
  if (message) process.stderr.write(`${message}\n`);
  process.exitCode = exitCode;
}
