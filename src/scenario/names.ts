import { BUILT_INS } from '../formula/built-ins.js';
import { ScenarioError, show } from './scenario-error.js';

const IDENTIFIER = /^[A-Za-z]\w{0,63}$/;
const VARIABLES = ['x', 'y', 't'];
/** The result files have variables of these names beside the tracers'. */
const RESULT_NAMES = ['time', 'indicator'];

/** The names that a formula's text mentions. */
export function namesInText(text: string): string[] {
  return text.match(/(?<![\w.])[A-Za-z]\w*/g) ?? [];
}

function checkName(name: string, section: string, taken: string | false): void {
  if (!IDENTIFIER.test(name)) {
    const remedy = 'Begin with a letter, and go on with at most 63 letters, digits and _.';
    throw new ScenarioError(section, `${show(name)} cannot be a name in a formula. ${remedy}`);
  }
  const builtIn = (name === 'pi' && 'a constant') || (BUILT_INS.has(name) && 'a function');
  const meaning = VARIABLES.includes(name) ? 'a variable' : builtIn || taken;
  if (meaning) throw new ScenarioError(`${section}.${name}`, `"${name}" is already ${meaning}. Choose another name.`);
}

export function checkTracerName(name: string): void {
  checkName(name, 'tracers', RESULT_NAMES.includes(name) && 'a name in the result files');
}

export function checkDefinitionName(name: string, tracers: readonly string[]): void {
  checkName(name, 'define', (tracers.includes(name) && 'a tracer') || (name === 'u' && 'a variable'));
}
