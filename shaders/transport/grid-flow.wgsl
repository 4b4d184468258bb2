// A gridded velocity, bilinear in space and linear in time. GridFlow in flow.ts is its twin.

// The ticks of x, then of y, then the times of the records, the last one twice.
@group(0) @binding(10) var<storage, read> ticks: array<f32>;
@group(0) @binding(11) var<storage, read> records: array<vec2f>;
// One byte for each cell.
@group(0) @binding(12) var<storage, read> dams: array<u32>;

struct Grid {
  // Along x, y and time.
  size: vec3u,
  geographic: u32,
  first: vec3f,
  per_metre: f32,
  last: vec3f,
}
@group(0) @binding(13) var<uniform> grid: Grid;

struct Place {
  index: u32,
  share: f32,
}

// Where a value lies among the ticks from `first` on. Most grids are evenly spaced, so the guess is usually right.
fn place_among(first: u32, count: u32, value: f32, guess: u32) -> Place {
  var low = guess;
  var ends = vec2f(ticks[first + low], ticks[first + low + 1u]);
  if (value < ends.x || value > ends.y) {
    low = 0u;
    for (var high = count - 1u; high - low > 1u;) {
      let middle = (low + high) / 2u;
      if (ticks[first + middle] <= value) {
        low = middle;
      } else {
        high = middle;
      }
    }
    ends = vec2f(ticks[first + low], ticks[first + low + 1u]);
  }
  return Place(low, (value - ends.x) / max(ends.y - ends.x, 1e-30));
}

fn velocity_at(point: vec2f, time: f32) -> vec2f {
  let width = grid.size.x;
  let inside = clamp(vec3f(point, time), grid.first, grid.last);
  let shares = (inside - grid.first) / max(grid.last - grid.first, vec3f(1e-30));
  let guess = min(max(grid.size, vec3u(2u)) - 2u, vec3u(shares * vec3f(grid.size - 1u)));
  let column = place_among(0u, width, inside.x, guess.x);
  let row = place_among(width, grid.size.y, inside.y, guess.y);
  let moment = place_among(width + grid.size.y, grid.size.z, inside.z, guess.z);
  let cell = row.index * width + column.index;
  let early = cell + moment.index * width * grid.size.y;
  let late = cell + min(moment.index + 1u, grid.size.z - 1u) * width * grid.size.y;

  // A dammed cell is two linear triangles, so that the flow stops at the dam.
  let p = column.share;
  let q = row.share;
  let dam = (dams[cell / 4u] >> (8u * (cell % 4u))) & 0xffu;
  let both = select(select(p * q, max(0.0, p + q - 1.0), dam == FALLING_DAM), min(p, q), dam == RISING_DAM);
  let weights = vec4f(1.0 - p - q + both, p - both, q - both, both);
  let a = mix(records[early], records[late], moment.share);
  let b = mix(records[early + 1u], records[late + 1u], moment.share);
  let c = mix(records[early + width], records[late + width], moment.share);
  let d = mix(records[early + width + 1u], records[late + width + 1u], moment.share);
  let moving = vec4f(vec4(any(a != vec2f()), any(b != vec2f()), any(c != vec2f()), any(d != vec2f())));
  if (dot(weights, moving) < ASHORE) {
    return vec2f();
  }

  var narrowing = 1.0;
  if (grid.geographic != 0u) {
    narrowing = formula_cos(radians(to_user(point).y)) * frame.scale.y / frame.scale.x;
  }
  return mat4x2f(a, b, c, d) * weights * vec2f(grid.per_metre / narrowing, grid.per_metre);
}
