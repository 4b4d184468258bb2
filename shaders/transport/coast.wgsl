// The land of a velocity grid. geometry/region/coast.ts is its twin.

fn grid_indices(point: vec2f) -> vec2f {
  let column = place_among(0u, span.grid_size.x, point.x);
  let row = place_among(span.grid_size.x, span.grid_size.y, point.y);
  return vec2f(f32(column.index) + column.share, f32(row.index) + row.share);
}

fn land_at(indices: vec2u) -> bool {
  return land_share(indices.y * span.grid_size.x + indices.x) != 0.0;
}

fn is_land(point: vec2f) -> bool {
  return land_at(vec2u(grid_indices(point) + 0.5));
}

// On the sphere a line goes the short way round.
fn separates(start: vec2f, end: vec2f) -> bool {
  let wraps = IS_SPHERE && abs(end.x - start.x) > 0.5;
  let seam = 0.5 * sign(start.x);
  let height = mix(start.y, end.y, abs(seam - start.x) / max(1e-20, abs(end.x + 2.0 * seam - start.x)));
  return blocks(start, select(end, vec2f(seam, height), wraps)) || (wraps && blocks(vec2f(-seam, height), end));
}

// Looks at each place where a segment crosses a column, a row or a diagonal.
fn blocks(a_point: vec2f, b_point: vec2f) -> bool {
  let start = grid_indices(a_point);
  let end = grid_indices(b_point);
  let starts = vec4f(start, start.x - start.y, start.x + start.y);
  let ends = vec4f(end, end.x - end.y, end.x + end.y);
  // The indices themselves are rounded, so the hair cannot be thinner than that.
  let hair = max(HAIR, 4e-7 * f32(span.grid_size.x + span.grid_size.y));
  for (var family = 0; family < 4; family++) {
    let a = starts[family];
    let b = ends[family];
    for (var line = floor(min(a, b)) + 1.0; line <= max(a, b); line += 1.0) {
      let at = max(vec2f(), start + (line - a) / (b - a) * (end - start));
      let nearest = floor(at + 0.5);
      if (abs(at.x - nearest.x) + abs(at.y - nearest.y) < hair && land_at(vec2u(nearest))) {
        return true;
      }
      let cell = min(span.grid_size - 2u, vec2u(at));
      let dam = cell_byte(cell.y * span.grid_size.x + cell.x) >> 1u;
      let first = select(vec2u(cell.x, u32(line)), vec2u(u32(line), cell.y), family == 0);
      let second = first + select(vec2u(1u, 0u), vec2u(0u, 1u), family == 0);
      if ((family < 2 && land_at(first) && land_at(second)) || (family >= 2 && dam == select(u32(FALLING_DAM), RISING_DAM, family == 2))) {
        return true;
      }
    }
  }
  return false;
}
