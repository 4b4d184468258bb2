// Unlike full zod, zod/mini generates no code, which a strict content security policy would refuse.
import * as z from 'zod/mini';
import { SEPARATORS } from '../io/table/types.js';
import { LIMITERS } from '../transport/problem.js';
import { LIMITS } from './limits.js';

type Schema = z.ZodMiniType;

const described = z.registry<{ description: string }>();

/** Every error message here is what was expected. It completes "give ...". */
function number(expected: string, ...checks: z.core.$ZodCheck<number>[]): Schema {
  return z.number(expected).check(...checks);
}

function whole(least: number, most: number): Schema {
  const expected = `a whole number from ${least} to ${most}`;
  return z.int(expected).check(z.gte(least, expected), z.lte(most, expected));
}

function text(expected: string): z.ZodMiniString<string> {
  const sized = `${expected}, of 1 to ${LIMITS.text} characters`;
  return z.string(expected).check(z.minLength(1, sized), z.maxLength(LIMITS.text, sized));
}

function list(item: Schema, expected: string, most: number): Schema {
  const sized = `${expected}, with 1 to ${most} entries`;
  return z.array(item, expected).check(z.minLength(1, sized), z.maxLength(most, sized));
}

function choice(values: readonly string[]): Schema {
  return z.enum(values, `one of ${values.map((value) => `"${value}"`).join(', ')}`);
}

function section(shape: Record<string, Schema>): Schema {
  return z.strictObject(shape, `an object with the keys ${Object.keys(shape).join(', ')}`);
}

function required(schema: Schema, description: string): Schema {
  const copy = schema.clone();
  described.add(copy, { description });
  return copy;
}

function optional(schema: Schema, description: string): Schema {
  return z.optional(required(schema, description));
}

const positive = number('a number above 0', z.gt(0, 'a number above 0'));
const DURATION = 'a number above 0 (of seconds, with a velocity file)';
const duration = number(DURATION, z.gt(0, DURATION));
const atLeastZero = number('a number, 0 or more', z.gte(0, 'a number, 0 or more'));
const fraction = number('a number from 0 to 1', z.gte(0, 'a number from 0 to 1'), z.lte(1, 'a number from 0 to 1'));
const flag = z.boolean('true or false');
const interval = z.tuple([number('a number'), number('a number')], 'two numbers, as in [0, 1]');
const moment = z.union([z.number(), z.string()], 'a number, or with a velocity file an ISO date in quotes');
const moments = list(moment, 'a list of times', LIMITS.outputTimes);
const boundaryKind = choice(['open', 'periodic', 'wall']);
const label = z.string('a text').check(z.maxLength(LIMITS.text, `a text of at most ${LIMITS.text} characters`));
// In JSON the path data\new.nc holds a line break.
const path = text('the path of a file').check(z.regex(/^[^\b\f\n\r\t]*$/, 'a path with / between its folders'));
const orAuto = (schema: Schema): Schema => z.union([schema, z.literal('auto')], 'a number or "auto"');

export const gridSchema = z.tuple(
  [whole(1, LIMITS.gridSide), whole(1, LIMITS.gridSide)],
  'two counts, as in [256, 256]',
);

const velocityFile = section({
  file: required(
    z.union([path, list(path, 'a list of paths', LIMITS.files)], 'a path or a list of paths'),
    'NetCDF or grib2json files, relative to the scenario',
  ),
  x: optional(text('the name of a variable'), 'The variable that holds the x component'),
  y: optional(text('the name of a variable'), 'The variable that holds the y component'),
  units: optional(text('a unit of speed, such as "m/s"'), 'Units of the components, in place of those in the file'),
  select: optional(
    z.record(z.string(), whole(0, 2 ** 31), 'indices by dimension, as in {"depth": 0}'),
    'An index for each further dimension',
  ),
});

const initialTable = section({
  file: required(path, 'A table of measurements, relative to the scenario'),
  coords: optional(z.tuple([text('a column name'), text('a column name')], 'two column names'), 'Columns of x and y'),
  value: optional(text('a column name'), 'The column of values'),
  skipInvalid: optional(flag, 'Leave out rows with a missing cell'),
  missing: optional(list(number('a number'), 'a list of numbers', 100), 'Numbers that stand for a missing value'),
  encoding: optional(text('the name of an encoding'), 'The encoding of the table, such as windows-1251'),
  separator: optional(choice(Object.keys(SEPARATORS)), 'What stands between cells'),
  decimal: optional(choice(['point', 'comma']), 'The decimal mark'),
  kernel: optional(text('the name of a kernel'), 'The kernel of the fit'),
  epsilon: optional(orAuto(positive), 'The shape parameter of the fit'),
  smoothing: optional(orAuto(atLeastZero), 'The smoothing of the fit'),
  neighbors: optional(whole(1, 1000), 'Fit locally, to this many measurements'),
});

const nodes = section({
  motion: optional(choice(['follow', 'fixed']), 'Whether nodes move with the flow'),
  minSpacing: optional(positive, 'No refinement below this spacing'),
  maxSpacing: optional(positive, 'Refinement everywhere above this spacing'),
  max: optional(whole(LIMITS.leastNodes, LIMITS.nodes), 'The node budget, never exceeded'),
  refine: optional(fraction, 'Refine where the indicator is above this fraction of the largest'),
  coarsen: optional(fraction, 'Coarsen where the indicator is below this fraction of the largest'),
  tolerance: optional(positive, 'An absolute threshold for the indicator, in place of refine and coarsen'),
  seed: optional(whole(0, 2 ** 32 - 1), 'The seed of the random starting nodes'),
});

const interpolation = section({
  kernel: optional(text('the name of a kernel'), 'The radial function of the local interpolants'),
  epsilon: optional(positive, 'The shape parameter, for kernels that have one'),
  degree: optional(whole(-1, 10), 'The degree of the added polynomial'),
  neighbors: optional(whole(3, LIMITS.neighbors), 'Nodes in a stencil'),
  limiter: optional(choice(LIMITERS), 'How interpolated values are kept within bounds'),
});

/** `extra` holds the forms that may stand for a formula besides text and numbers. */
function scenarioWith(extra: Schema[]): Schema {
  const formula = (variables: string, other?: [Schema, string]): Schema =>
    z.union(
      [z.string(), z.number(), ...extra, ...(other ? [other[0]] : [])],
      `a formula in ${variables}${other ? `, or ${other[1]}` : ''}`,
    );
  const pair = (variables: string): Schema => section({ x: formula(variables), y: formula(variables) });
  const exactAtTimes = section({ formula: formula('x, y, t'), times: moments });
  return section({
    $schema: optional(z.string('a path or an address'), 'For editors; it is not read'),
    title: optional(label, 'A name for pictures and menus'),
    description: optional(label, 'What the scenario shows'),
    domain: optional(section({ x: interval, y: interval }), 'The rectangle; needed unless a velocity file gives it'),
    boundary: optional(
      section({
        x: optional(boundaryKind, 'The left and right sides'),
        y: optional(boundaryKind, 'The bottom and top sides'),
        inflow: optional(formula('x, y, t'), 'The value that enters; by default the initial value at that point'),
      }),
      'What happens at the sides',
    ),
    velocity: optional(
      z.union([pair('x, y, t'), velocityFile], '{"x": formula, "y": formula} or {"file": path}'),
      'The flow that carries u',
    ),
    flux: optional(pair('u'), 'f in u_t + div f(u) = 0'),
    diffusion: optional(atLeastZero, 'The coefficient of the Laplacian'),
    diffusionForm: optional(choice(['average', 'laplacian']), 'How diffusion is computed'),
    source: optional(formula('x, y, t, u'), 'The right-hand side'),
    initial: required(formula('x, y', [initialTable, '{"file": path} for a table']), 'u at the start'),
    exact: optional(
      formula('x, y, t', [exactAtTimes, '{"formula", "times"}']),
      'The known answer, to measure the error',
    ),
    time: required(
      section({
        start: optional(moment, 'By default 0'),
        end: required(moment, 'When the run ends'),
        step: optional(
          duration,
          'The length of a step; shortened to land on an output time. Default: the solver chooses',
        ),
      }),
      'The span of the run',
    ),
    nodes: optional(nodes, 'How the node set adapts'),
    interpolation: optional(interpolation, 'The local interpolants'),
    conserveMass: optional(flag, 'Restore the mass budget whenever the nodes are adapted'),
    output: optional(
      section({
        times: optional(moments, 'Output times, ascending; by default the start and the end'),
        every: optional(duration, 'The time between outputs, in place of times'),
        grid: optional(gridSchema, 'Cells of the output grid in x and y'),
      }),
      'What is written, and when',
    ),
  });
}

export const scenarioSchema = scenarioWith([z.custom((value) => typeof value === 'function')]);

/** The JSON Schema of scenario files, for editors and validators. */
export function scenarioJsonSchema(): Record<string, unknown> {
  return { ...z.toJSONSchema(scenarioWith([]), { metadata: described }), title: 'scatterflow scenario' };
}
