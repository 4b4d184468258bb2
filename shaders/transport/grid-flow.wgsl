// A gridded velocity, bilinear in space and linear in time. flow/grid-flow.ts is its twin.

fn record_at(point: u32, moment: Place) -> vec2f {
  let size = 2u * span.grid_size.x * span.grid_size.y;
  let early = span.records_at + moment.index * size + 2u * point;
  let late = early + select(0u, size, span.record_count > 1u);
  let before = vec2f(table(early), table(early + 1u));
  return before + moment.share * (vec2f(table(late), table(late + 1u)) - before);
}

// Turns a vector by a small angle.
fn turn(vector: vec2f, angle: f32) -> vec2f {
  let tangent = angle * (0.5 + angle * angle / 24.0);
  let sine = 2.0 * tangent / (1.0 + tangent * tangent);
  return select(vector, (1.0 - tangent * sine) * vector + sine * vec2f(-vector.y, vector.x), IS_SPHERE);
}

// The velocity, and the divergence of the grid's own part.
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
  var angles = vec2f();
  if (IS_SPHERE) {
    angles = vec2f(-p, 1.0 - p) * (TURN * column.gap * formula_sin(TURN * point.y));
  }
  let a = turn(record_at(cell, moment), angles.x);
  let b = turn(record_at(cell + 1u, moment), angles.y);
  let c = turn(record_at(cell + width, moment), angles.x);
  let d = turn(record_at(cell + width + 1u, moment), angles.y);
  let moving = vec4f(vec4(any(a != vec2f()), any(b != vec2f()), any(c != vec2f()), any(d != vec2f())));
  let velocity = mat4x2f(a, b, c, d) * shares;
  let flows = f32(dot(shares, moving) >= ASHORE);
  var added = vec2f();
  var free = 1.0;
  if (HAS_ADDED || STOPS_AT_SHORE) {
    let land = vec4f(land_share(cell), land_share(cell + 1u), land_share(cell + width), land_share(cell + width + 1u));
    let wet = 1.0 - dot(land, shares);
    if (HAS_ADDED && wet >= ASHORE) {
      added = wet * formula_velocity(point, time, false).xy / span.scale;
    }
    let rooms = max(vec4f(p, 1.0 - p, p, 1.0 - p), vec4f(q, q, 1.0 - q, 1.0 - q)) - 0.5;
    let limits = select(vec4f(1.0), saturate(rooms / SHORE_LAYER), land * f32(STOPS_AT_SHORE) > vec4f());
    free = min(min(limits.x, limits.y), min(limits.z, limits.w));
  }
  let narrowing = width_at(point.y);
  let both_by = select(select(vec2f(q, p), vec2f(f32(p + q > 1.0)), dam == FALLING_DAM), vec2f(f32(p < q), f32(p >= q)), dam == RISING_DAM);
  let along_x = mix(b.x - a.x, d.x - c.x, both_by.x) / column.gap + velocity.y * narrowing.y;
  let along_y = mix(c.y - a.y, d.y - b.y, both_by.y) / row.gap;
  let sum = free * (flows * velocity + added);
  return span.per_metre * vec3f(sum.x / narrowing.x, sum.y, flows * (along_x / (narrowing.x * narrowing_at(point.y)) + along_y));
}
