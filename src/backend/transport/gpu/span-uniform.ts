import { GridFlow } from '../flow/grid-flow.js';
import { type Field, type Model, SPEED_INTERVALS, type SpeedTable, type TimeSpan } from '../types.js';
import { originOf } from './formulas.js';
import { CONSTANT_ROWS } from './layout.js';

/** The words of `Span` in common.wgsl before its arrays. */
const HEADER_WORDS = 36;
const SPEEDS_AT = HEADER_WORDS + 4 * CONSTANT_ROWS;
export const SPAN_BYTES = 4 * (SPEEDS_AT + 4 * (SPEED_INTERVALS + 2));

const NEAR_ZERO = 16;

/** The device holds (value - offset) / unit. */
export interface Normalisation {
  readonly offset: number;
  readonly unit: number;
}

/** Where a span's data lie on the device. */
export interface Places {
  readonly pointCapacity: number;
  readonly timesAt: number;
  readonly recordsAt: number;
  readonly recordCount: number;
  readonly gridSize: readonly number[];
  readonly inflowAt: number;
  readonly cellsAt: number;
}

/**
 * It brings the values to a range of about 1. Zero stays zero if it is in range, so faint tails survive, and also if a
 * reaction may take the values there and few digits are lost by that.
 */
export function normalise({ source }: Model, { bounds, scale }: Field): Normalisation {
  const offset = originOf(bounds);
  return { offset: source?.uses('u') && Math.abs(offset) < NEAR_ZERO * scale ? 0 : offset, unit: scale || 1 };
}

export function packSpan(
  model: Model,
  field: Field,
  span: TimeSpan,
  places: Places,
  constants: number[],
): Float32Array {
  const { frame, flow } = model;
  const { mesh, scale, bounds } = field;
  const { offset, unit } = normalise(model, field);
  const axes = [frame.x, frame.y];
  const reals = [
    ...(['half', 'periodic', 'open'] as const).flatMap((name) => axes.map((axis) => Number(axis[name]))),
    ...axes.map((axis) => axis.fromUser(originOf(axis.span))),
    ...axes.map((axis) => axis.scale),
    ...(frame.geographic ? [frame.middleLatitude, frame.radiansPerUnit, frame.equatorWidth] : [0, 0, 0]),
    ...[unit, offset / unit, (model.flat * scale) / unit],
    ...(span.speeds?.range ?? bounds).map((value) => (value - offset) / unit),
    (span.end - span.start) / Math.max(1, span.steps),
    flow instanceof GridFlow ? flow.perMetre : 0,
  ];
  const integers = [
    ...[mesh.count, places.pointCapacity, span.substeps, Number(span.dilates)],
    ...[mesh.startGrid.columns, mesh.startGrid.rows, mesh.corners.length / 2],
    ...[places.timesAt, places.recordsAt, places.recordCount, ...places.gridSize, places.inflowAt, places.cellsAt],
  ];
  const words = new Float32Array(span.speeds ? SPAN_BYTES / 4 : HEADER_WORDS + constants.length);
  words.set(reals);
  new Uint32Array(words.buffer).set(integers, reals.length);
  words.set(constants, HEADER_WORDS);
  if (span.speeds) packSpeeds(model, span.speeds, unit, words.subarray(SPEEDS_AT));
  return words;
}

/** The flux is tabulated beside its slope, so that it may be a JavaScript function too. */
function packSpeeds({ flux, frame }: Model, { u, table, shocks }: SpeedTable, unit: number, rows: Float32Array): void {
  rows.set([shocks.duration, shocks.reach, shocks.onset], 4 * u.length);
  const density = new Float64Array(u.length);
  for (const [k, axis] of (['x', 'y'] as const).entries()) {
    flux?.[axis].evaluate({ x: 0, y: 0, t: 0, u }, density, u.length);
    for (let i = 0; i < u.length; i++) {
      rows[4 * i + k] = table[2 * i + k];
      rows[4 * i + 2 + k] = (density[i] * frame[axis].scale) / unit;
    }
  }
}
