import { readFileSync } from 'node:fs';
import process from 'node:process';
import { runJob } from './jobs/index.js';

/** On Linux `maxRSS` starts from the size of the parent process, so the kernel's own record is read instead. */
function peakMemory(): number {
  if (process.platform !== 'linux') return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(readFileSync('/proc/self/status', 'utf8').match(/^VmHWM:\s*(\d+)/m)?.[1]);
}

process.stdout.write(await runJob(process.argv[2], peakMemory));
