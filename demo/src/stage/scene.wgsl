struct View {
  matrix: mat4x4f,
  landColour: vec4f,
  // In CSS pixels.
  size: vec2f,
  halfPlane: vec2f,
  pixelsPerUnit: f32,
  pixelRatio: f32,
  // 1 in the 3-D view and 0 on the map.
  lit: f32,
  markLift: f32,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var linear: sampler;
@group(0) @binding(2) var palette: texture_2d<f32>;
@group(0) @binding(3) var land: texture_2d<f32>;

struct FieldPoint {
  @builtin(position) position: vec4f,
  // x, y, level, brightness. At the centroid, or thin triangles would extrapolate under multisampling.
  @location(0) @interpolate(perspective, centroid) vertex: vec4f,
}

@vertex
fn fieldVertex(@location(0) vertex: vec4f) -> FieldPoint {
  return FieldPoint(view.matrix * vec4f(vertex.xyz, 1), vertex);
}

@fragment
fn fieldFragment(point: FieldPoint) -> @location(0) vec4f {
  let entries = f32(textureDimensions(palette).x);
  let water = textureLoad(palette, vec2u(u32(saturate(point.vertex.z) * (entries - 1) + 0.5), 0), 0).rgb;
  let ashore = textureSampleLevel(land, linear, 0.5 + 0.5 * point.vertex.xy / view.halfPlane, 0).r;
  // The mask holds 0 and 1, which a normalized texture reads as 0 and 1 / 255.
  let colour = mix(water, view.landColour.rgb, saturate(255 * ashore));
  return vec4f(colour * mix(1, point.vertex.w, view.lit), 1);
}

struct Mark {
  start: array<f32, 3>,
  end: array<f32, 3>,
  radius: f32,
  cap: f32,
}

@group(0) @binding(1) var<storage> marks: array<Mark>;

struct MarkPoint {
  @builtin(position) position: vec4f,
  // Along and across the segment from its middle, in device pixels.
  @location(0) offset: vec2f,
  @location(1) @interpolate(flat, either) halfLengthAndRadius: vec2f,
  @location(2) @interpolate(flat, either) colour: vec4f,
}

fn toDevice(point: array<f32, 3>) -> vec3f {
  let clip = view.matrix * vec4f(point[0], point[1], point[2], 1);
  return vec3f(0.5 * view.size * view.pixelRatio, 1) * clip.xyz / clip.w;
}

@vertex
fn markVertex(@builtin(vertex_index) index: u32, @location(0) colour: vec4f) -> MarkPoint {
  // Two triangles a mark, with the corners 0, 1, 2 and 1, 2, 3.
  let mark = marks[index / 6];
  let corner = index % 3 + index % 6 / 3;
  let a = toDevice(mark.start);
  let b = toDevice(mark.end);
  let halfLength = 0.5 * distance(a.xy, b.xy);
  let along = select(vec2f(1, 0), (b.xy - a.xy) / max(2 * halfLength, 1e-4), halfLength > 1e-3);
  let wanted = view.pixelRatio * min(mark.radius, mark.cap * view.pixelsPerUnit);
  // A mark thinner than a pixel would flicker, so it fades instead.
  let radius = max(wanted, 0.5);

  let side = vec2f(f32(corner & 1), f32(corner >> 1)) * 2 - 1;
  let offset = side * vec2f(halfLength + radius + 0.5, radius + 0.5);
  let pixel = 0.5 * (a.xy + b.xy) + offset.x * along + offset.y * vec2f(-along.y, along.x);
  let depth = select(a.z, b.z, side.x > 0) - view.markLift;
  let position = vec4f(2 * pixel / (view.size * view.pixelRatio), depth, 1);
  return MarkPoint(position, offset, vec2f(halfLength, radius), vec4f(colour.rgb, colour.a * wanted / radius));
}

@fragment
fn markFragment(point: MarkPoint) -> @location(0) vec4f {
  let gap = length(vec2f(max(abs(point.offset.x) - point.halfLengthAndRadius.x, 0), point.offset.y));
  return vec4f(point.colour.rgb, 1) * point.colour.a * saturate(point.halfLengthAndRadius.y + 0.5 - gap);
}
