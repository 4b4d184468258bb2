import type * as z from 'zod/mini';
import { ScenarioError, show } from './scenario-error.js';
import { scenarioJsonSchema } from './schema.js';
import { closest } from './suggest.js';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

interface JsonSchema {
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly anyOf?: readonly JsonSchema[];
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
]);

function placeOf(path: Path): string {
  const keys = path.map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${String(key)}`));
  return keys.join('').replace(/\p{C}/gu, '?').slice(0, 100) || 'scenario';
}

/** Every key, by its full name: `nodes.max`. */
export function allKeys(schema: JsonSchema = scenarioJsonSchema(), prefix = ''): string[] {
  const own = Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
    prefix + key,
    ...allKeys(inner, `${prefix}${key}.`),
  ]);
  return [...new Set([...own, ...(schema.anyOf ?? []).flatMap((option) => allKeys(option, prefix))])];
}

function unknownKey(path: Path, key: string): ScenarioError {
  const prefix = path.length ? `${placeOf(path)}.` : '';
  const known = allKeys();
  const siblings = known.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
  const here = siblings.filter((name) => !name.includes('.'));
  const place = placeOf([...path, key]);
  if (here.includes(key)) return new ScenarioError(place, 'it goes with "file". Add that key, or remove this one.');

  const elsewhere = SYNONYMS.get(key) ?? known.findLast((name) => key.length > 1 && `.${name}`.endsWith(`.${key}`));
  const near = closest(key, here);
  const meant = elsewhere ?? (near && prefix + near);
  const choices = `The keys here are ${here.join(', ')}.`;
  let remedy = meant ? `Did you mean ${meant}?` : choices;
  if (meant && prefix && !meant.includes('.')) remedy = `Did you mean ${meant}, at the top level? ${choices}`;
  return new ScenarioError(place, `there is no such key. ${remedy}`);
}

function isWrongKind(issue: Issue): boolean {
  return issue.path.length === 0 && ['invalid_type', 'invalid_value', 'custom'].includes(issue.code);
}

/** Of the forms that a value may take, the faults of the one that the user was aiming at. */
function intendedForm(forms: readonly Issue[][], value: unknown): Issue[] | undefined {
  const near = forms.filter((issues) => !issues.some(isWrongKind));
  const namesFile = typeof value === 'object' && value !== null && 'file' in value;
  return namesFile ? near.at(-1) : near[0];
}

/** One message for all that zod found. An unknown key comes first, since a misspelt key is also a missing one. */
export function explain(issues: readonly Issue[], input: unknown, base: Path = []): ScenarioError {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...base, ...issue.path];
  if (issue.code === 'unrecognized_keys') return unknownKey(path, issue.keys[0]);

  const value = path.reduce<unknown>((inner, key) => (inner as Record<PropertyKey, unknown> | undefined)?.[key], input);
  const form = issue.code === 'invalid_union' ? intendedForm(issue.errors, value) : undefined;
  if (form) return explain(form, input, path);
  if (value === undefined) return new ScenarioError(placeOf(path), `it is missing. Give ${issue.message}.`);
  const quoted = typeof value === 'string' && /^(true|false|[-+.\d][-+.\de]*)$/i.test(value);
  const hint = quoted && issue.code === 'invalid_type' ? ', without quotes' : '';
  return new ScenarioError(placeOf(path), `it cannot be ${show(value)}. Give ${issue.message}${hint}.`);
}
