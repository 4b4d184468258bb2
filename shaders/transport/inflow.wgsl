// What enters at a point of an open side.

fn inflow_at(point: vec2f, time: f32) -> f32 {
  let below = select(vec2f(2.0), span.half + point, span.open_below != vec2f());
  let above = select(vec2f(2.0), span.half - point, span.open_above != vec2f());
  let room = min(below, above);
  let axis = u32(room.y < room.x);
  let side = 2u * axis + u32(above[axis] < below[axis]);
  if (((own_span().tabulated >> side) & 1u) != 0u) {
    let position = (point[1u - axis] / span.half[1u - axis] + 1.0) * 0.5 * f32(INFLOW_INTERVALS);
    let index = min(INFLOW_INTERVALS - 1u, u32(position));
    let at = span.inflow_at + (4u * own(0u) + side) * (INFLOW_INTERVALS + 1u) + index;
    return (table(at) + (position - f32(index)) * (table(at + 1u) - table(at))) / own_span().unit - own_span().offset;
  }
  // Each side is the origin of its own copy of the formula, so that a test such as x <= 0 holds on it.
  let along = select((point - span.origin) / span.scale, vec2f(), vec2(axis == 0u, axis == 1u));
  return inflow(vec4f(along, time, 0.0), side) / own_span().unit - own_span().offset;
}
