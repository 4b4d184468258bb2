import type * as z from 'zod/mini';
import { ScenarioError, show, withKey } from './scenario-error.js';
import { scenarioJsonSchema } from './schema.js';
import { closest } from './suggest.js';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

interface JsonSchema {
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly anyOf?: readonly JsonSchema[];
  readonly items?: JsonSchema | boolean;
  readonly additionalProperties?: JsonSchema | boolean;
}

/** What other programs call our keys. */
const SYNONYMS = new Map([
  ['dt', 'time.step'],
  ['stop', 'time.end'],
  ['duration', 'time.end'],
  ['viscosity', 'diffusion'],
  ['diffusivity', 'diffusion'],
  ['name', 'title'],
  ['comment', 'description'],
  ['maxNodes', 'nodes.max'],
  ['interval', 'output.every'],
  ['parameters', 'define'],
  ['constants', 'define'],
  ['species', 'tracers'],
  ['decay', 'halfLife'],
  ['amount', 'releases.mass'],
]);

/** Keys that tell the forms of a value apart. */
const MARKS = ['file', 'stream', 'value', 'flux'];

function placeOf(path: Path): string {
  const keys = path.map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${String(key)}`));
  return keys.join('').replace(/\p{C}/gu, '?').slice(0, 100) || 'scenario';
}

/** Every key, by its full name: `nodes.max`, `releases.at` in a list, and `tracers.NAME.source`. */
export function allKeys(schema: JsonSchema | boolean = scenarioJsonSchema(), prefix = ''): string[] {
  if (typeof schema === 'boolean') return [];
  const { properties = {}, anyOf = [], items = false, additionalProperties = false } = schema;
  const own = Object.entries(properties).flatMap(([key, inner]) => [
    prefix + key,
    ...allKeys(inner, `${prefix}${key}.`),
  ]);
  const ofForms = [...anyOf, items].flatMap((form) => allKeys(form, prefix));
  return [...new Set([...own, ...ofForms, ...allKeys(additionalProperties, `${prefix}NAME.`)])];
}

/** An input error of the solver or of a reader becomes a `ScenarioError` if it begins with a key. */
export function atItsKey(error: unknown): unknown {
  const keyed = withKey(error, '');
  if (!(keyed instanceof ScenarioError)) return error;
  const key = keyed.place
    .replace(/\[\d+\]/g, '')
    .replace(/^tracers\.\w+/, 'tracers.NAME')
    .replace(/^(output\.stations)\..*/, '$1');
  return key === 'tracers.NAME' || allKeys().includes(key) ? keyed : error;
}

/** The key of another section that was probably meant. Within a tracer, its own sections come first. */
function keyElsewhere(key: string, known: readonly string[], tracer: string | undefined): string | undefined {
  const general = known.filter((name) => !name.startsWith('tracers.NAME.'));
  const matches = general.filter((name) => key.length > 1 && `.${name}`.endsWith(`.${key}`));
  const meant = SYNONYMS.get(key) ?? matches.find((name) => name === key) ?? matches.at(-1);
  return tracer && known.includes(`tracers.NAME.${meant}`) ? `${tracer}.${meant}` : meant;
}

function unknownKey(path: Path, key: string, value: unknown): ScenarioError {
  const tracer = path[0] === 'tracers' && path.length > 1 ? placeOf(path.slice(0, 2)) : undefined;
  const sections = (tracer ? path.with(1, 'NAME') : path).filter((step) => typeof step === 'string');
  const prefix = sections.map((section) => `${section}.`).join('');
  const known = allKeys();
  const siblings = known.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
  const here = siblings.filter((name) => !name.includes('.'));
  const place = placeOf([...path, key]);
  if (here.includes(key)) {
    const mark = markOf(value);
    const reason = mark
      ? `it cannot go with "${mark}". Remove one of them.`
      : 'it goes with "file". Add that key, or remove this one.';
    return new ScenarioError(place, reason);
  }

  const near = closest(key, here);
  const meant = keyElsewhere(key, known, tracer) ?? (near && placeOf([...path, near]));
  const choices = `The keys here are ${here.join(', ')}.`;
  let remedy = meant ? `Did you mean ${meant}?` : choices;
  if (meant && prefix && !meant.includes('.')) remedy = `Did you mean ${meant}, at the top level? ${choices}`;
  else if (meant && !near && path.some((step) => typeof step === 'number')) remedy += ` ${choices}`;
  return new ScenarioError(place, `there is no such key. ${remedy}`);
}

function markOf(value: unknown): string | undefined {
  return typeof value === 'object' && value !== null ? MARKS.find((key) => key in value) : undefined;
}

function isWrongKind(issue: Issue): boolean {
  return issue.path.length === 0 && ['invalid_type', 'invalid_value', 'custom'].includes(issue.code);
}

/** Of the forms that a value may take, the faults of the one that the user was aiming at. */
function intendedForm(forms: readonly Issue[][], value: unknown): Issue[] | undefined {
  const near = forms.filter((issues) => !issues.some(isWrongKind));
  const mark = markOf(value);
  const refusesMark = (issue: Issue): boolean =>
    issue.code === 'unrecognized_keys' && issue.path.length === 0 && issue.keys.some((key) => key === mark);
  return near.find((issues) => !issues.some(refusesMark)) ?? near[0];
}

/** One message for all that zod found. An unknown key comes first, since a misspelt key is also a missing one. */
export function explain(issues: readonly Issue[], input: unknown, base: Path = []): ScenarioError {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...base, ...issue.path];
  const value = path.reduce<unknown>((inner, key) => (inner as Record<PropertyKey, unknown> | undefined)?.[key], input);
  if (issue.code === 'unrecognized_keys') return unknownKey(path, issue.keys[0], value);

  const form = issue.code === 'invalid_union' ? intendedForm(issue.errors, value) : undefined;
  if (form) return explain(form, input, path);
  if (value === undefined) return new ScenarioError(placeOf(path), `it is missing. Give ${issue.message}.`);
  const quoted = typeof value === 'string' && /^(true|false|[-+.\d][-+.\de]*)$/i.test(value);
  const hint = quoted && issue.code === 'invalid_type' ? ', without quotes' : '';
  return new ScenarioError(placeOf(path), `it cannot be ${show(value)}. Give ${issue.message}${hint}.`);
}
