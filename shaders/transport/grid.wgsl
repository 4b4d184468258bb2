// The axes and cells of a velocity grid.

// Where a value lies among `count` ticks in the tables: the interval, the share of it, and its length.
struct Place {
  index: u32,
  share: f32,
  gap: f32,
}

// Most grids are evenly spaced, so the first guess is usually right.
fn place_among(at: u32, count: u32, unclamped: f32) -> Place {
  let first = table(at);
  let last = table(at + count - 1u);
  let value = clamp(unclamped, first, last);
  var low = min(count - 2u, u32((value - first) / max(last - first, 1e-30) * f32(count - 1u)));
  var ends = vec2f(table(at + low), table(at + low + 1u));
  if (value < ends.x || value > ends.y) {
    low = 0u;
    for (var high = count - 1u; high - low > 1u;) {
      let middle = (low + high) / 2u;
      if (table(at + middle) <= value) {
        low = middle;
      } else {
        high = middle;
      }
    }
    ends = vec2f(table(at + low), table(at + low + 1u));
  }
  let gap = max(ends.y - ends.x, 1e-30);
  return Place(low, (value - ends.x) / gap, gap);
}

// Twice the cell's kind of dam, plus 1 if its lower left point is land.
fn cell_byte(cell: u32) -> u32 {
  return (tables[span.cells_at + cell / 4u] >> (8u * (cell % 4u))) & 0xffu;
}

fn land_share(point: u32) -> f32 {
  return f32(cell_byte(point) & 1u);
}
