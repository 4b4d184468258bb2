// Plain JavaScript, because scripts/install-webgpu.sh runs this file to ask whether a browser is there.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const INSTALLED_ELSEWHERE = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];

/** A snap cannot read the profile that Playwright makes for it. Ubuntu hides one behind a link or a short script. */
function isSnap(path) {
  if (basename(realpathSync(path)) === 'snap') return true;
  return statSync(path).size < 20_000 && readFileSync(path, 'utf8').includes('/snap/bin/');
}

/** The executable named by CHROME_BIN, else the first on PATH, else Playwright's own. */
export function findChromium() {
  const chosen = process.env.CHROME_BIN;
  if (chosen && !existsSync(chosen)) throw new Error(`CHROME_BIN is ${chosen}, which does not exist.`);
  if (chosen) return chosen;

  const onPath = NAMES.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((dir) => join(dir, name)));
  const found = [...onPath, chromium.executablePath(), ...INSTALLED_ELSEWHERE].find(
    (path) => existsSync(path) && !isSnap(path),
  );
  if (!found) throw new Error('No Chromium found. Run `sh scripts/install-webgpu.sh`, or set CHROME_BIN.');
  return found;
}

if (basename(process.argv[1] ?? '') === 'find-chromium.js') {
  process.exitCode = spawnSync(findChromium(), ['--version'], { stdio: 'inherit' }).status ?? 1;
}
