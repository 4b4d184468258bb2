// A gridded velocity, bilinear in space and linear in time. flow/grid-flow.ts is its twin.

fn record_at(point: u32, moment: Place) -> vec2f {
  let size = 2u * span.grid_size.x * span.grid_size.y;
  let early = span.records_at + moment.index * size + 2u * point;
  let late = early + select(0u, size, span.record_count > 1u);
  let before = vec2f(table(early), table(early + 1u));
  return before + moment.share * (vec2f(table(late), table(late + 1u)) - before);
}

// The velocity, and its divergence.
fn velocity_at(point: vec2f, time: f32, with_divergence: bool) -> vec3f {
  let width = span.grid_size.x;
  let column = place_among(0u, width, point.x);
  let row = place_among(width, span.grid_size.y, point.y);
  let moment = place_among(span.times_at, max(2u, span.record_count), time);
  let cell = row.index * width + column.index;

  // A dammed cell is two linear triangles, so that the flow stops at the dam.
  let p = column.share;
  let q = row.share;
  let dam = cell_byte(cell) >> 1u;
  let both = select(select(p * q, max(0.0, p + q - 1.0), dam == FALLING_DAM), min(p, q), dam == RISING_DAM);
  let shares = vec4f(1.0 - p - q + both, p - both, q - both, both);
  let a = record_at(cell, moment);
  let b = record_at(cell + 1u, moment);
  let c = record_at(cell + width, moment);
  let d = record_at(cell + width + 1u, moment);
  let moving = vec4f(vec4(any(a != vec2f()), any(b != vec2f()), any(c != vec2f()), any(d != vec2f())));
  if (dot(shares, moving) < ASHORE) {
    return vec3f();
  }

  let velocity = mat4x2f(a, b, c, d) * shares;
  let narrowing = width_at(point.y);
  let both_by = select(select(vec2f(q, p), vec2f(f32(p + q > 1.0)), dam == FALLING_DAM), vec2f(f32(p < q), f32(p >= q)), dam == RISING_DAM);
  let along_x = mix(b.x - a.x, d.x - c.x, both_by.x) / column.gap + velocity.y * narrowing.y;
  let along_y = mix(c.y - a.y, d.y - b.y, both_by.y) / row.gap;
  return span.per_metre * vec3f(velocity.x / narrowing.x, velocity.y, along_x / narrowing.x + along_y);
}
