import { GridFlow } from '../flow/grid-flow.js';
import type { Field, Model, TimeSpan } from '../types.js';
import type { ShaderFormulas } from './formulas.js';
import { CONSTANTS_AT, HEADER_WORDS, TRACER_WORDS } from './layout.js';
import { normalise, originOf } from './normalise.js';
import type { Tables } from './tables.js';

interface Host {
  readonly model: Model;
  readonly tables: Tables;
  readonly formulas: ShaderFormulas;
}

export function packSpan(
  { model, tables, formulas }: Host,
  buffers: { readonly pointCapacity: number; readonly speedsAt: readonly number[] },
  fields: readonly Field[],
  span: TimeSpan,
  constants: number[],
): Float32Array {
  const { frame, flow, shore } = model;
  const [{ mesh }] = fields;
  const axes = [frame.x, frame.y];
  const reals = [
    ...(['half', 'periodic'] as const).flatMap((name) => axes.map((axis) => Number(axis[name]))),
    ...[0, 1].flatMap((end) => axes.map((axis) => Number(axis.open[end]))),
    ...mesh.joined.periods,
    ...axes.map((axis) => axis.fromUser(originOf(axis.span))),
    ...axes.map((axis) => axis.scale),
    ...(frame.geographic && !frame.isSphere
      ? [frame.middleLatitude, frame.radiansPerUnit, frame.equatorWidth]
      : [0, 0, 0]),
    (span.end - span.start) / Math.max(1, span.steps),
    flow instanceof GridFlow ? flow.perMetre : 0,
    shore?.cell ?? 0,
  ];
  const joinedAt = mesh.joined.images.size > 0 ? mesh.corners.length / 2 : 0;
  const integers = [
    ...[mesh.count, buffers.pointCapacity, span.substeps, Number(span.dilates)],
    ...[mesh.startGrid.columns, mesh.startGrid.rows, joinedAt + mesh.corners.length / 2],
    ...[tables.timesAt, tables.recordsAt, tables.window.length, ...tables.gridSize, tables.inflowAt, tables.cellsAt],
    ...[shore?.grid.columns ?? 0, shore?.grid.rows ?? 0, tables.shoreAt, span.boundary?.moments.length ?? 0],
    joinedAt,
  ];
  const words = new Float32Array(CONSTANTS_AT + constants.length);
  const whole = new Uint32Array(words.buffer);
  words.set(reals);
  whole.set(integers, reals.length);
  for (const [k, field] of fields.entries()) {
    const { flat, limiter } = model.tracers[k];
    const { offset, unit } = normalise(model, field);
    const range = (span.tracers[k].speeds?.range ?? field.bounds).map((value) => (value - offset) / unit);
    const at = HEADER_WORDS + TRACER_WORDS * k;
    words.set([unit, offset / unit, (flat * field.scale) / unit, Number(limiter.sharpening > 0), ...range], at);
    whole.set([buffers.speedsAt[k], formulas.tabulatedSides[k]], at + 6);
  }
  words.set(constants, CONSTANTS_AT);
  return words;
}
