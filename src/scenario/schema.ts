import * as z from 'zod/mini';
import { SEPARATORS } from '../io/table/types.js';
import { LIMITERS } from '../transport/problem.js';
import { LIMITS } from './limits.js';
import type { Scenario } from './scenario.js';
import {
  choice,
  described,
  list,
  named,
  number,
  optional,
  required,
  type Schema,
  section,
  text,
  whole,
} from './schema-parts.js';
import { domainKeys } from './sphere.js';

const positive = number('a number above 0', z.gt(0, 'a number above 0'));
const DURATION = 'a number above 0, or with a velocity file a text such as "6 h"';
const duration = z.union([number(DURATION, z.gt(0, DURATION)), z.string()], DURATION);
const constant = z.union([z.number(), z.string()], 'a number, or a formula of constants');
const point = z.tuple([constant, constant], 'a point, as in [0.5, 2]');
const atLeastZero = number('a number, 0 or more', z.gte(0, 'a number, 0 or more'));
const fraction = number('a number from 0 to 1', z.gte(0, 'a number from 0 to 1'), z.lte(1, 'a number from 0 to 1'));
const flag = z.boolean('true or false');
const interval = z.tuple([number('a number'), number('a number')], 'two numbers, as in [0, 1]');
const moment = z.union(
  [z.number(), z.string()],
  'a number, or with a velocity file an ISO date or a duration in quotes',
);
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

const scale = optional(constant, 'A factor on this velocity');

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
  scale,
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

const release = section({
  at: optional(point, 'Where it is released'),
  // One more than the limit, for a point that closes it.
  polygon: optional(list(point, 'a list of corners', LIMITS.releasePoints + 1, 3), 'It is spread evenly over this'),
  path: optional(list(point, 'a list of points', LIMITS.releasePoints, 2), 'It moves along this at a steady speed'),
  radius: optional(constant, 'Of the shape exp(-(d/radius)^2); in metres on a longitude-latitude grid'),
  mass: optional(constant, 'All that is released'),
  rate: optional(constant, 'Mass per unit of time, in place of mass'),
  start: optional(moment, 'By default the start of the run'),
  end: optional(moment, 'Without it, the mass comes at once'),
});

const map = z.union(
  [z.enum(['max', 'mean']), section({ arrival: required(constant, 'The value that counts as an arrival') })],
  '"max", "mean" or {"arrival": threshold}',
);

const PROJECTION = '"global", "north", "south", or one cap, as in {"north": 60} or {"south": -45}';
const capEdge = (least: number, most: number): Schema => {
  const expected = `a latitude from ${least} to ${most}`;
  return optional(
    number(expected, z.gte(least, expected), z.lte(most, expected)),
    "The latitude of the picture's edge",
  );
};
const projection = z.union(
  [
    z.enum(['global', 'north', 'south']),
    section({ north: capEdge(0, 85), south: capEdge(-85, 0) }).check(
      z.refine(
        (cap) => Object.keys(cap as object).length === 1 && Number.isFinite(Object.values(cap as object)[0]),
        PROJECTION,
      ),
    ),
  ],
  PROJECTION,
);

type FormulaSchema = (variables: string, other?: [Schema, string]) => Schema;

function boundaryOf(formula: FormulaSchema): Schema {
  const condition = (kinds: readonly string[]): Schema =>
    z.union(
      [z.enum(kinds), section({ value: formula('x, y, t') }), section({ flux: formula('x, y, t') })],
      `${kinds.map((kind) => `"${kind}"`).join(', ')}, {"value": formula} or {"flux": formula}`,
    );
  const side = condition(['open', 'periodic', 'wall']);
  return section({
    x: optional(boundaryKind, 'The left and right sides'),
    y: optional(boundaryKind, 'The bottom and top sides'),
    left: optional(side, 'The side of least x'),
    right: optional(side, 'The side of greatest x'),
    bottom: optional(side, 'The side of least y'),
    top: optional(side, 'The side of greatest y'),
    solid: optional(condition(['wall']), 'The edges of the obstacles in domain.solid'),
    inflow: optional(formula('x, y, t'), 'The value that enters; by default the initial value at that point'),
  });
}

function velocitySchema(formula: FormulaSchema): Schema {
  const forms = [
    section({ x: formula('x, y, t'), y: formula('x, y, t'), scale }),
    section({ stream: required(formula('x, y, t'), 'psi, for the velocity (-psi_y, psi_x)'), scale }),
    velocityFile,
  ];
  const expected = '{"x": formula, "y": formula}, {"stream": formula} or {"file": path}';
  const sum = list(z.union(forms, expected), 'a list of velocities', LIMITS.velocities);
  return z.union([...forms, sum], `${expected}, or a list of them`);
}

/** The keys of one tracer, or at the top level those of the single u. */
function tracerKeys(formula: FormulaSchema): Record<string, Schema> {
  const exactAtTimes = section({ formula: formula('x, y, t'), times: moments });
  return {
    boundary: optional(boundaryOf(formula), 'What happens at the sides'),
    flux: optional(section({ x: formula('u'), y: formula('u') }), 'f in u_t + div f(u) = 0'),
    diffusion: optional(formula('x, y, t'), 'The coefficient in div(diffusion grad u)'),
    source: optional(formula('x, y, t, u'), 'The right-hand side'),
    halfLife: optional(duration, 'Of first-order decay'),
    releases: optional(list(release, 'a list of releases', LIMITS.releases, 0), 'Masses that are put into the water'),
    initial: optional(formula('x, y', [initialTable, '{"file": path} for a table']), 'u at the start'),
    exact: optional(
      formula('x, y, t', [exactAtTimes, '{"formula", "times"}']),
      'The known answer, to measure the error',
    ),
    units: optional(text('a unit, such as "kg m-3"'), 'Of u, for files and pictures'),
  };
}

/** `extra` holds the forms that may stand for a formula besides text and numbers. */
function scenarioWith(extra: Schema[]): Schema {
  const formula: FormulaSchema = (variables, other) =>
    z.union(
      [z.string(), z.number(), ...extra, ...(other ? [other[0]] : [])],
      `a formula in ${variables}${other ? `, or ${other[1]}` : ''}`,
    );
  return section({
    $schema: optional(z.string('a path or an address'), 'For editors; it is not read'),
    title: optional(label, 'A name for pictures and menus'),
    description: optional(label, 'What the scenario shows'),
    define: optional(
      named(
        z.union([z.number(), z.string()], 'a number or a formula'),
        'definitions, as in {"k": 0.1}',
        LIMITS.definitions,
      ),
      'Names for use in formulas and in later definitions',
    ),
    domain: optional(
      z.union(
        [
          section({
            x: optional(interval, 'The least and the greatest x'),
            y: optional(interval, 'The least and the greatest y'),
            sphere: optional(positive, 'The radius of a whole sphere, on which x and y are longitude and latitude'),
            solid: optional(formula('x, y'), 'True inside obstacles'),
          }),
          choice(['sphere']),
        ],
        '{"x": [a, b], "y": [c, d]}, "sphere" or {"sphere": radius}',
      ),
      'A rectangle, or "sphere" for the Earth; needed unless a velocity file gives it',
    ),
    velocity: optional(velocitySchema(formula), 'The flow that carries u; a list is summed'),
    form: optional(choice(['advective', 'conservative']), 'v . grad u or div(v u); conservative with releases'),
    depth: optional(constant, 'The thickness that a release mixes over'),
    ...tracerKeys(formula),
    diffusionForm: optional(choice(['average', 'laplacian']), 'How diffusion is computed'),
    tracers: optional(
      named(section(tracerKeys(formula)), 'tracers by name, as in {"salt": {"initial": 35}}', LIMITS.tracers),
      'Named tracers, in place of the single u',
    ),
    time: required(
      section({
        start: optional(moment, 'By default 0'),
        end: required(moment, 'When the run ends; before the start for a backward run'),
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
        times: optional(moments, 'Output times, in the order of the run; by default the start and the end'),
        every: optional(duration, 'The time between outputs, in place of times'),
        grid: optional(gridSchema, 'Cells of the output grid in x and y'),
        stations: optional(
          named(point, 'points by name, as in {"pier": [0.5, 2]}', LIMITS.stations),
          'Where time series are taken',
        ),
        maps: optional(list(map, 'a list such as ["max", "mean", {"arrival": 0.1}]', 3, 0), 'Maps over the whole run'),
        projection: optional(projection, 'How pictures show a sphere'),
      }),
      'What is written, and when',
    ),
  });
}

function projectsOnlySphere(scenario: Scenario): boolean {
  return scenario.output?.projection === undefined || domainKeys(scenario).sphere !== undefined;
}

export const scenarioSchema = scenarioWith([z.custom((value) => typeof value === 'function')]).check(
  z.refine((scenario) => projectsOnlySphere(scenario as Scenario), {
    path: ['output', 'projection'],
    error: 'a projection only when domain is "sphere" or {"sphere": radius}; otherwise remove this key',
  }),
);

/** The JSON Schema of scenario files, for editors and validators. */
export function scenarioJsonSchema(): Record<string, unknown> {
  return { ...z.toJSONSchema(scenarioWith([]), { metadata: described }), title: 'scatterflow scenario' };
}
