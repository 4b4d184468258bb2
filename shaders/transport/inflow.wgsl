// What enters at a point of an open side.

fn inflow_at(point: vec2f, time: f32) -> f32 {
  let room = select(vec2f(2.0), span.half - abs(point), span.open != vec2f());
  let axis = u32(room.y < room.x);
  let side = 2u * axis + u32(point[axis] > 0.0);
  if (TABULATES_INFLOW) {
    let position = (point[1u - axis] / span.half[1u - axis] + 1.0) * 0.5 * f32(INFLOW_INTERVALS);
    let index = min(INFLOW_INTERVALS - 1u, u32(position));
    let at = span.inflow_at + side * (INFLOW_INTERVALS + 1u) + index;
    return (table(at) + (position - f32(index)) * (table(at + 1u) - table(at))) / span.unit - span.offset;
  }
  // Each side is the origin of its own copy of the formula, so that a test such as x <= 0 holds on it.
  let along = select((point - span.origin) / span.scale, vec2f(), vec2(axis == 0u, axis == 1u));
  return inflow(vec4f(along, time, 0.0), INFLOW + side * INFLOW_CONSTANTS) / span.unit - span.offset;
}
