// What the transport kernels share. Points are in the frame's coordinates: centred, with a longer side of 1. Times
// count from the start of the span, and values are shifted and scaled to a range of about 1.

// What is a tracer's own in a span.
struct Tracer {
  // A value of 1 is this much in the user's units, and theirs of 0 is -offset.
  unit: f32,
  offset: f32,
  flat: f32,
  sharpens: f32,
  speed_range: vec2f,
  // Where its speeds begin in `rows`, or 0 if it has no flux.
  speeds_at: u32,
  // A bit for each side whose inflow is in the tables.
  tabulated: u32,
}

struct Span {
  half: vec2f,
  // 1 for each periodic axis, and for each whose lower or upper end is open. Any other end is a wall.
  periodic: vec2f,
  open_below: vec2f,
  open_above: vec2f,
  // The period of each axis across which stencils reach, or 0.
  periods: vec2f,
  // Formulas take a point as (point - origin) / scale.
  origin: vec2f,
  scale: vec2f,
  // The latitude at y = 0 and its rate, in radians; the width of a unit of x on the equator. All 0 but in a window.
  latitude: vec2f,
  equator_width: f32,
  step: f32,
  per_metre: f32,
  shore_cell: f32,
  node_count: u32,
  point_capacity: u32,
  substeps: u32,
  dilates: u32,
  start_grid: vec2u,
  // Where the start grid begins in `mesh`, and the records' times and the records in `tables`.
  start_grid_at: u32,
  times_at: u32,
  records_at: u32,
  record_count: u32,
  grid_size: vec2u,
  inflow_at: u32,
  cells_at: u32,
  shore_size: vec2u,
  shore_at: u32,
  quadrature_count: u32,
  // Where the triangles begin in `mesh` that are joined across those axes.
  joined_at: u32,
  @align(16) tracers: array<Tracer, MOST_TRACERS>,
  constants: array<vec4f, CONSTANT_ROWS>,
}

struct Job {
  first: u32,
  count: u32,
  // Steps of the span, the latest included.
  taken: u32,
  // Which points are sampled: GIVEN_POINTS, NODES or QUADRATURE.
  point_set: u32,
  columns: vec4u,
  numbers: vec4f,
  // Numbers for each of the tracers that diffuse side by side.
  lanes: array<vec4f, 2>,
  // The first of the tracers that it works on.
  tracer: u32,
}

struct Node {
  point: vec2f,
  value: f32,
  bulge: f32,
}

@group(0) @binding(0) var<uniform> span: Span;
@group(0) @binding(1) var<uniform> job: Job;
// The mesh of the span's start, with the values from which the latest step sets out, for one tracer after another.
@group(0) @binding(2) var<storage, read_write> nodes: array<Node>;
@group(0) @binding(3) var<storage, read> mesh: array<vec4i>;
// The fans' starts, then a tip and a hub for each spoke.
@group(0) @binding(4) var<storage, read> fans: array<u32>;
// Columns with a number for each node.
@group(0) @binding(5) var<storage, read_write> columns: array<f32>;
@group(0) @binding(6) var<storage, read_write> weights: array<Weights>;
// Sections with a row for each point. The quadrature, each tracer's sums and the speeds follow.
@group(0) @binding(7) var<storage, read_write> rows: array<vec4f>;
@group(0) @binding(8) var<storage, read> tables: array<u32>;
// Each tracer's least and greatest value so far, as integers in the same order.
@group(0) @binding(9) var<storage, read_write> extremes: array<atomic<i32>>;

alias Values = array<f32, TRACERS>;

// The tracer in hand, and for formulas the value of each in the user's units.
var<private> tracer: u32;
var<private> formula_tracers: Values;

// Of a column or a section that each tracer has, that of the tracer in hand.
fn own(first: u32) -> u32 {
  return first + select(tracer, 0u, TRACERS == 1u);
}

fn own_span() -> Tracer {
  return span.tracers[own(0u)];
}

fn node_at(id: u32) -> Node {
  return nodes[own(0u) * span.node_count + id];
}

fn column(name: u32, node: u32) -> f32 {
  return columns[name * span.node_count + node];
}

fn column_pair(name: u32, node: u32) -> vec2f {
  return vec2f(column(name, node), column(name + 1u, node));
}

fn set_column(name: u32, node: u32, value: f32) {
  columns[name * span.node_count + node] = value;
}

fn set_column_pair(name: u32, node: u32, pair: vec2f) {
  set_column(name, node, pair.x);
  set_column(name + 1u, node, pair.y);
}

fn row_of(section: u32, i: u32) -> u32 {
  return section * span.point_capacity + i;
}

// Tracers share their feet, unless a flux gives each its own.
fn feet_row(i: u32) -> u32 {
  return row_of(select(FEET, own(FEET), HAS_FLUX), i);
}

fn results_row(i: u32) -> u32 {
  return row_of(own(RESULTS), i);
}

// A quadrature point's place and moment. Its normal is in the next row.
fn quadrature_row(i: u32) -> u32 {
  return row_of(SUMS, 2u * i);
}

// The sums of the nodes, and after them those of the quadrature's points.
fn sums_row(i: u32) -> u32 {
  return quadrature_row(span.quadrature_count) + own(0u) * (span.node_count + span.quadrature_count) + i;
}

// f'(u), then f(u), at even values over speed_range. The row after them tells how shocks are captured.
fn speeds_at(index: u32) -> vec4f {
  return rows[own_span().speeds_at + index];
}

fn table(at: u32) -> f32 {
  return bitcast<f32>(tables[at]);
}

fn formula_constant(slot: u32) -> f32 {
  return span.constants[slot / 4u][slot % 4u];
}

struct Spoke {
  tip: u32,
  hub: u32,
  wedge: u32,
}

fn spoke_at(spoke: u32) -> Spoke {
  let at = span.node_count + 1u + 2u * spoke;
  return Spoke(fans[at], fans[at + 1u] >> 2u, fans[at + 1u] & 3u);
}

fn tip_at(spoke: u32) -> u32 {
  return fans[span.node_count + 1u + 2u * spoke];
}

fn tip_after(node: u32, spoke: u32) -> u32 {
  return tip_at(select(spoke + 1u, fans[node], spoke + 1u == fans[node + 1u]));
}

// It is its own inverse.
fn in_order(bits: i32) -> i32 {
  return select(bits, bits ^ 0x7fffffff, bits < 0);
}

fn value_bounds() -> vec2f {
  let at = 2u * own(0u);
  return bitcast<vec2f>(vec2i(in_order(atomicLoad(&extremes[at])), in_order(atomicLoad(&extremes[at + 1u]))));
}

// Wraps or clamps into the domain.
fn confine(point: vec2f) -> vec2f {
  let turns = select(vec2f(), round(point / (2.0 * span.half)) * span.periodic, abs(point) > span.half);
  return clamp(point - 2.0 * span.half * turns, -span.half, span.half);
}

// For each axis, whether a shift from a point inside passes an open side.
fn passes_sides(start: vec2f, shift: vec2f) -> vec2<bool> {
  // The margin keeps a flow along the boundary from leaving by the rounding of its formula.
  let margin = 1e-10 + 1e-6 * max(abs(shift.x), abs(shift.y));
  return max((shift - (span.half - start)) * span.open_above, (-shift - (span.half + start)) * span.open_below) > vec2f(margin);
}

// The share of that shift at which each side is passed, or 2.
fn exit_shares(start: vec2f, shift: vec2f) -> vec2f {
  let passes = passes_sides(start, shift);
  return select(vec2f(2.0), (sign(shift) * span.half - start) / select(vec2f(1.0), shift, passes), passes);
}

// By the exponent's bits, since a compiler may assume that every float is finite.
fn is_moderate(numbers: vec3f) -> bool {
  return all((bitcast<vec3u>(numbers) & vec3u(0x7f800000u)) < vec3u(0x7b000000u));
}

// The true length of a chart's unit along x, and its derivative by y.
fn width_at(y: f32) -> vec2f {
  if (span.equator_width == 0.0) {
    return vec2f(1.0, 0.0);
  }
  let turn = formula_sincos(span.latitude.x + y * span.latitude.y);
  return span.equator_width * vec2f(turn.y, -turn.x * span.latitude.y);
}

fn cross_of(a: vec2f, b: vec2f) -> f32 {
  return a.x * b.y - a.y * b.x;
}

// A point to be sampled, and its time.
fn query(i: u32) -> vec3f {
  let end = f32(job.taken) * span.step;
  if (job.point_set == NODES) {
    return vec3f(nodes[i].point, end);
  }
  if (job.point_set == QUADRATURE) {
    let point = rows[quadrature_row(i)];
    return vec3f(point.xy, end - (1.0 - point.z) * span.step);
  }
  return vec3f(rows[row_of(GIVEN, i)].xy, end);
}

fn step_start() -> f32 {
  return f32(max(job.taken, 1u) - 1u) * span.step;
}
