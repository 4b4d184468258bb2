import { InputError } from '../errors.js';
import type { Formula } from '../formula/formula.js';
import { compile, type Definitions, SPACE_TIME } from './formulas.js';
import { checkDefinitionName, namesInText } from './names.js';
import type { Scenario } from './scenario.js';
import { ScenarioError, show } from './scenario-error.js';

type Given = NonNullable<Scenario['define']>;

function usedBy(name: string, given: Given): string[] {
  return namesInText(String(given[name])).filter((other) => Object.hasOwn(given, other));
}

/** The shortest chain of uses that leads from a definition back to it. */
function circleThrough(first: string, given: Given): string[] | undefined {
  const chains = new Map([[first, [first]]]);
  for (const [name, chain] of chains) {
    for (const next of usedBy(name, given)) {
      if (next === first) return [...chain, first];
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}

function refuseOrder(name: string, later: string, given: Given): never {
  const circle = circleThrough(name, given);
  throw new ScenarioError(
    `define.${name}`,
    circle
      ? `it is circular: ${circle.join(' uses ')}. Let each definition use only those before it.`
      : `it uses "${later}", which is defined after it. Put "${later}" first.`,
  );
}

/** A definition may use any variable or tracer. Whether that is allowed is decided in the formula that uses it. */
export function compileDefinitions({ define: given = {}, tracers }: Scenario): Definitions {
  const names = Object.keys(tracers ?? {});
  const definitions: Record<string, Formula> = {};
  for (const name of Object.keys(given)) checkDefinitionName(name, names);
  for (const [name, value] of Object.entries(given)) {
    const later = usedBy(name, given).find((other) => !Object.hasOwn(definitions, other));
    if (later) refuseOrder(name, later, given);
    definitions[name] = compile(
      value,
      `define.${name}`,
      [...SPACE_TIME, 'u'],
      definitions,
      tracers && { names, own: -1 },
    );
  }
  return definitions;
}

/** A scenario, checked or not, with definitions replaced as `name=value` says. */
export function withSettings(scenario: unknown, settings: readonly string[]): unknown {
  if (settings.length === 0 || typeof scenario !== 'object' || scenario === null) return scenario;
  const define = { ...(scenario as Scenario).define };
  const replaced = new Set<string>();
  for (const setting of settings) {
    const [name, value] =
      /^([^=]*)=(.*)$/s
        .exec(setting)
        ?.slice(1)
        .map((part) => part.trim()) ?? [];
    if (!name || !value) throw new InputError(`--set cannot be ${show(setting)}. Write name=value, as in --set k=0.1.`);
    if (!Object.hasOwn(define, name)) {
      const known = Object.keys(define).join(', ');
      const remedy = known ? `The definitions are ${known}.` : 'Add it under "define", and use it in a formula.';
      throw new InputError(`--set: the scenario does not define ${show(name)}. ${remedy}`);
    }
    if (replaced.has(name)) throw new InputError(`--set: "${name}" is set twice. Give it one value.`);
    replaced.add(name);
    define[name] = Number.isFinite(Number(value)) ? Number(value) : value;
  }
  return { ...scenario, define };
}
