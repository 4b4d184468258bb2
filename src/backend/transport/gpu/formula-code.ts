import { FormulaFlow } from '../flow/formula-flow.js';
import type { Model } from '../types.js';
import type { ShaderFormulas } from './formulas.js';

/** The WGSL through which the hand-written shaders reach a model's formulas. */

function switchCode(signature: string, selector: string, cases: readonly string[]): string {
  const lines = cases.flatMap((call, k) => (call === '0.0' ? [] : `    case ${k}u: { return ${call}; }\n`));
  return `fn ${signature} -> f32 {\n  switch (${selector}) {\n${lines.join('')}    default: { return 0.0; }\n  }\n}\n`;
}

export function velocityCode({ flow }: Model, formulas: ShaderFormulas): string {
  const { formulas: velocity, slopes } = (flow instanceof FormulaFlow ? flow : flow?.added) ?? {};
  const named = { velocity_x: velocity?.x, velocity_y: velocity?.y, slope_x: slopes?.x, slope_y: slopes?.y };
  const functions = Object.entries(named).map(
    ([name, formula]) => `fn ${name}(at: vec4f) -> f32 { return ${formulas.call('velocity', formula)}; }\n`,
  );
  return formulas.code('velocity') + functions.join('');
}

export function inflowCode({ tracers }: Model, formulas: ShaderFormulas): string {
  const calls = tracers.flatMap(({ inflow }) =>
    inflow.formulas.map((formula, side) => formulas.call('inflow', formula, 0, side)),
  );
  return formulas.code('inflow') + switchCode('inflow(at: vec4f, side: u32)', '4u * own(0u) + side', calls);
}

export function diffusionCode({ tracers }: Model, formulas: ShaderFormulas): string {
  const calls = tracers.map(({ diffusionShare }) => formulas.call('diffusion', diffusionShare));
  return formulas.code('diffusion') + switchCode('diffusion_share(at: vec4f)', 'own(0u)', calls);
}

/** rates_at, roughs_at and slopes_at, which take and give values in the device's units. */
export function sourceCode({ tracers }: Model, formulas: ShaderFormulas): string {
  const { slopes, elimination } = formulas.jacobian;
  const unit = (k: number): string => `span.tracers[${k}].unit`;
  const at = (k: number): string => `  at.w = values[${k}] * ${unit(k)};\n`;
  const opening = (name: string, type: string): string => {
    const shared = [...new Set(tracers.flatMap(({ source }) => source?.tracers ?? []))].map(
      (k) => `  formula_tracers[${k}] = (values[${k}] + span.tracers[${k}].offset) * ${unit(k)};\n`,
    );
    return `fn ${name}(place: vec3f, values: Values) -> ${type} {\n${shared.join('')}  var at = vec4f(place, 0.0);\n  var found: ${type};\n`;
  };
  const each = (name: string, calls: string[]): string =>
    `${opening(name, 'Values')}${calls.map((call, k) => `${at(k)}  found[${k}] = ${call} / ${unit(k)};\n`).join('')}  return found;\n}\n`;
  // A slope may have no value where its source has one.
  const slopeLines = slopes.map(
    ({ row, column, entry, formula }) => `${at(row)}  formula_undefined = false;
  slope = ${formulas.call('source', formula, row)}${row === column ? '' : ` * ${unit(column)} / ${unit(row)}`};
  found[${entry}] = select(slope, 0.0, formula_undefined || !is_moderate(vec3f(slope)));
`,
  );
  return [
    `alias Entries = array<f32, ${elimination.entryCount}>;\n`,
    formulas.code('source'),
    formulas.code('roughness'),
    each(
      'rates_at',
      tracers.map(({ source }, k) => formulas.call('source', source, k)),
    ),
    each(
      'roughs_at',
      tracers.map(({ source }, k) => formulas.call('roughness', source?.roughness(), k)),
    ),
    `${opening('slopes_at', 'Entries')}  var slope: f32;\n${slopeLines.join('')}  formula_undefined = false;\n  return found;\n}\n`,
  ].join('');
}

/** factorise and solve for I - dt J, written out so that no array is indexed at run time. */
export function eliminationCode({ jacobian: { elimination } }: ShaderFormulas): string {
  const { rows, entryCount } = elimination;
  const filled = Array.from(
    { length: entryCount },
    (_, entry) => `lu[${entry}] = ${Number(entry < rows.length)}.0 - dt * slopes[${entry}];`,
  );
  const eliminated = rows.flatMap(({ lower }, row) => [
    ...lower.flatMap(({ entry, column, updates }) => [
      `lu[${entry}] *= lu[${column}];`,
      ...updates.map(([target, a, b]) => `lu[${target}] -= lu[${a}] * lu[${b}];`),
    ]),
    `least = min(least, lu[${row}]);`,
    `lu[${row}] = 1.0 / max(lu[${row}], LEAST_PIVOT);`,
  ]);
  const subtract = (row: number, { entry, column }: { entry: number; column: number }): string =>
    `x[${row}] -= lu[${entry}] * x[${column}];`;
  const forwards = rows.flatMap(({ lower }, row) => lower.map((term) => subtract(row, term)));
  const backwards = rows.map(({ upper }, row) => [
    ...upper.map((term) => subtract(row, term)),
    `x[${row}] *= lu[${row}];`,
  ]);
  return `var<private> lu: Entries;

fn factorise(slopes: Entries, dt: f32) -> bool {
  var least = 1.0;
  ${[...filled, ...eliminated].join('\n  ')}
  return least >= LEAST_PIVOT;
}

fn solve(side: Values) -> Values {
  var x = side;
  ${[...forwards, ...backwards.toReversed().flat()].join('\n  ')}
  return x;
}
`;
}
