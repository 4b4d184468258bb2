import { type Command, Option } from 'commander';
import type { RunFlags } from './run-scenario.js';

export function registerRun(program: Command): void {
  program
    .command('run')
    .description('solve a scenario, and write its field, nodes, pictures and summary')
    .argument('<scenario>', 'a JSON file, or the name of a built-in example such as slotted-cylinder')
    .option('--out <dir>', 'the folder for the results (default: results/NAME)')
    .addOption(new Option('--backend <name>', 'where to compute').choices(['auto', 'webgpu', 'cpu']).default('auto'))
    .option(
      '--set <name=value>',
      "replace one of the scenario's definitions; it may be repeated",
      (setting: string, earlier: string[] = []): string[] => [...earlier, setting],
    )
    .option('--resume', 'go on from the checkpoint in that folder')
    .addOption(new Option('--overwrite', 'replace earlier results in that folder').conflicts('resume'))
    .option('--profile', "print the time of each phase, and write trace.json for Chrome's profiler")
    .action(async (scenario: string, flags: RunFlags): Promise<void> => {
      const { runScenario } = await import('./run-scenario.js');
      await runScenario(scenario, flags);
    });
}
