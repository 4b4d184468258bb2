// The triangulation, in the layout of half-edges.ts but with each triangle's corners and twins side by side.

// Rounded to f32 the mesh is not quite Delaunay, so a walk could circle.
const LONGEST_WALK = 1000;

// The fourth number tells what land does to the triangle.
fn corners_of(edge: i32) -> vec4i {
  return mesh[2 * (edge >> 2)];
}

fn twins_of(edge: i32) -> vec4i {
  return mesh[2 * (edge >> 2) + 1];
}

// The same with the seams joined.
fn joined_corners(edge: i32) -> vec4i {
  return mesh[i32(span.joined_at) + 2 * (edge >> 2)];
}

fn joined_twins(edge: i32) -> vec4i {
  return mesh[i32(span.joined_at) + 2 * (edge >> 2) + 1];
}

// The triangle that holds a point of the domain, or -1.
fn walk(first: i32, point: vec2f) -> i32 {
  let chart = chart_at(point);
  var triangle = first;
  for (var steps = 0; steps < LONGEST_WALK; steps++) {
    let ids = corners_of(triangle);
    let a = offset_to(chart, site_of(u32(ids.x)));
    let b = offset_to(chart, site_of(u32(ids.y)));
    let c = offset_to(chart, site_of(u32(ids.z)));
    let beyond = twins_of(triangle);
    let twin = select(select(select(-1, beyond.z, c.x * a.y < c.y * a.x), beyond.y, b.x * c.y < b.y * c.x), beyond.x, a.x * b.y < a.y * b.x);
    if (twin < 0) {
      return triangle;
    }
    triangle = twin & ~3;
  }
  return -1;
}

fn locate(point: vec2f) -> i32 {
  let cell = min(span.start_grid - 1u, vec2u((point / span.half + 1.0) * 0.5 * vec2f(span.start_grid)));
  let index = cell.y * span.start_grid.x + cell.x;
  return walk(mesh[span.start_grid_at + index / 4u][index % 4u], point);
}

fn linear_at(triangle: i32, point: vec2f) -> f32 {
  let ids = vec4u(corners_of(triangle));
  let chart = chart_at(point);
  let a = offset_to(chart, site_of(ids.x));
  let b = offset_to(chart, site_of(ids.y));
  let c = offset_to(chart, site_of(ids.z));
  let shares = abs(vec3f(cross_of(b, c), cross_of(c, a), cross_of(a, b)));
  let first = node_at(ids.x).value;
  let rise = shares.y * (node_at(ids.y).value - first) + shares.z * (node_at(ids.z).value - first);
  return first + rise / max(shares.x + shares.y + shares.z, 1e-30);
}
