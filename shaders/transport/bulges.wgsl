// Copies each value to its node, with its excess over the mean of its neighbours. cpu/bulges.ts is its twin.

fn find_bulges(node: u32) {
  let value = column(own(VALUE), node);
  var sums = vec2f();
  let is_off_sides = (abs(nodes[node].point) != span.half) | vec2(IS_SPHERE);
  let is_inner = all(is_off_sides | (span.periodic != vec2f()));
  var is_ashore = false;
  for (var at = fans[node]; at < fans[node + 1u] && is_inner; at++) {
    let spoke = spoke_at(at);
    is_ashore = is_ashore || (spoke.wedge == NO_WEDGE && all(is_off_sides));
    if (spoke.wedge != NO_WEDGE) {
      let next = tip_after(node, at);
      let chart = chart_on(site_of(spoke.hub));
      let a = offset_to(chart, site_of(spoke.tip));
      let b = offset_to(chart, site_of(next));
      let parts = vec2f(dot(b, b - a), dot(a, a - b)) / (abs(cross_of(a, b)) + 1e-30);
      sums += vec2f(dot(parts, value - vec2f(column(own(VALUE), spoke.tip), column(own(VALUE), next))), parts.x + parts.y);
    }
  }
  let at = own(0u) * span.node_count + node;
  nodes[at].value = value;
  nodes[at].bulge = select(sums.x / max(sums.y, 1e-30), 0.0, is_ashore);
}
