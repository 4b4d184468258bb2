// Unlike full zod, zod/mini generates no code, which a strict content security policy would refuse.
import * as z from 'zod/mini';
import { LIMITS } from './limits.js';

export type Schema = z.ZodMiniType;

export const described = z.registry<{ description: string }>();

/** Every error message here is what was expected. It completes "give ...". */
export function number(expected: string, ...checks: z.core.$ZodCheck<number>[]): Schema {
  return z.number(expected).check(...checks);
}

export function whole(least: number, most: number): Schema {
  const expected = `a whole number from ${least} to ${most}`;
  return z.int(expected).check(z.gte(least, expected), z.lte(most, expected));
}

export function text(expected: string): z.ZodMiniString<string> {
  const sized = `${expected}, of 1 to ${LIMITS.text} characters`;
  return z.string(expected).check(z.minLength(1, sized), z.maxLength(LIMITS.text, sized));
}

export function list(item: Schema, expected: string, most: number, least = 1): Schema {
  const sized = `${expected}, with ${least} to ${most} entries`;
  return z.array(item, expected).check(z.minLength(least, sized), z.maxLength(most, sized));
}

/** An object whose keys the user chooses. */
export function named(item: Schema, expected: string, most: number): Schema {
  const isWithinLimit = (entries: unknown): boolean => Object.keys(entries as object).length <= most;
  return z.record(z.string(), item, expected).check(z.refine(isWithinLimit, `${expected}, with at most ${most} keys`));
}

export function choice(values: readonly string[]): Schema {
  return z.enum(values, `one of ${values.map((value) => `"${value}"`).join(', ')}`);
}

export function section(shape: Record<string, Schema>): Schema {
  return z.strictObject(shape, `an object with the keys ${Object.keys(shape).join(', ')}`);
}

export function required(schema: Schema, description: string): Schema {
  const copy = schema.clone();
  described.add(copy, { description });
  return copy;
}

export function optional(schema: Schema, description: string): Schema {
  return z.optional(required(schema, description));
}
