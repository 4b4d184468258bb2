import { InputError } from '../errors.js';
import { decodeText } from '../io/text.js';
import { checkScenario } from './check.js';
import { withSettings } from './definitions.js';
import { parseJson } from './json.js';
import { LIMITS } from './limits.js';
import type { Scenario } from './scenario.js';

/** Puts the name of the scenario's file before the message of an input error. */
export function inFile(error: unknown, name: string): unknown {
  if (error instanceof InputError && !error.message.startsWith(name)) error.message = `${name}: ${error.message}`;
  return error;
}

/** `readScenario` with definitions replaced before the check. Each setting is `name=value`. */
export function readWithSettings(
  contents: string | Uint8Array,
  name: string,
  onNotice: (message: string) => void,
  settings: readonly string[],
): Scenario {
  if (contents.length > LIMITS.scenarioBytes) {
    throw new InputError(`${name}: a scenario has at most ${LIMITS.scenarioBytes} bytes. Check that this is one.`);
  }
  const text =
    typeof contents === 'string' ? contents.replace(/^\ufeff/, '') : decodeText(contents, name, { onNotice });
  if (text.trim() === '') throw new InputError(`${name}: the file is empty. Put a scenario in it.`);
  const json = parseJson(text, name);
  if (typeof json === 'object' && json !== null && 'scenario' in json) {
    throw new InputError(
      `${name}: this is no scenario, but holds one. Save the value of "scenario" as a file of its own.`,
    );
  }
  try {
    return checkScenario(withSettings(json, settings));
  } catch (error) {
    throw inFile(error, name);
  }
}

/** Reads and checks a scenario file in any usual encoding. `name` is what messages call it, and `onNotice` hears of a guessed encoding. */
export function readScenario(
  contents: string | Uint8Array,
  name = 'the scenario',
  onNotice: (message: string) => void = console.warn,
): Scenario {
  return readWithSettings(contents, name, onNotice, []);
}
