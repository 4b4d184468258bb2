// Interpolation beside land. geometry/region/land.ts and cpu/by-land.ts are its twins.

fn wet_triangle(triangle: i32, point: vec2f) -> i32 {
  let ids = corners_of(triangle);
  var found = triangle;
  var least = WET_REACH * WET_REACH;
  for (var side = 0; side < 3 && u32(ids.w) == DRY; side++) {
    let twin = twins_of(triangle)[side];
    let beyond = corners_of(max(twin, 0));
    let chart = chart_on(site_of(u32(ids[side])));
    let along = offset_to(chart, site_of(u32(ids[(side + 1) % 3])));
    let offset = offset_to_point(chart, point);
    let squared = max(dot(along, along), 1e-30);
    let miss = offset - saturate(dot(offset, along) / squared) * along;
    let gap = dot(miss, miss) / squared;
    if (twin >= 0 && beyond.w == 0 && gap < least && !separates(point, nodes[beyond[((twin & 3) + 2) % 3]].point)) {
      found = twin & ~3;
      least = gap;
    }
  }
  return found;
}

// A node's value times its weight, and the weight, which is 0 beyond land.
fn share_of(id: u32, point: vec2f) -> vec2f {
  let node = node_at(id);
  let offset = offset_to(chart_at(point), site_of(id));
  return vec2f(node.value, 1.0) * select(1.0 / (dot(offset, offset) + 1e-20), 0.0, separates(point, node.point));
}

fn value_by_land(triangle: i32, point: vec2f) -> f32 {
  let ids = vec4u(corners_of(triangle));
  var sums = vec2f();
  for (var side = 0; side < 3; side++) {
    sums += share_of(ids[side], point);
  }
  for (var side = 0; side < 3 && sums.y == 0.0; side++) {
    for (var spoke = fans[ids[side]]; spoke < fans[ids[side] + 1u]; spoke++) {
      if (spoke_at(spoke).hub == ids[side]) {
        sums += share_of(tip_at(spoke), point);
      }
    }
  }
  if (sums.y > 0.0) {
    return sums.x / sums.y;
  }

  // A pocket with no node in it takes the value on land, which no current has changed.
  var donor = ids.x;
  for (var side = 1; side < 3; side++) {
    donor = select(donor, ids[side], is_land(nodes[ids[side]].point));
  }
  return node_at(donor).value;
}
