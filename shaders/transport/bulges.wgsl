// Copies each value to its node, with its excess over the mean of its neighbours. cpu/bulges.ts is its twin.

fn find_bulges(node: u32) {
  let value = column(VALUE, node);
  var sums = vec2f();
  let is_inner = all((abs(nodes[node].point) != span.half) | (span.periodic != vec2f()));
  for (var at = fans[node]; at < fans[node + 1u] && is_inner; at++) {
    let spoke = spoke_at(at);
    if (spoke.wedge != NO_WEDGE) {
      let next = tip_after(node, at);
      let a = nodes[spoke.tip].point - nodes[spoke.hub].point;
      let b = nodes[next].point - nodes[spoke.hub].point;
      let parts = vec2f(dot(b, b - a), dot(a, a - b)) / (abs(cross_of(a, b)) + 1e-30);
      sums += vec2f(dot(parts, value - vec2f(column(VALUE, spoke.tip), column(VALUE, next))), parts.x + parts.y);
    }
  }
  nodes[node].value = value;
  nodes[node].bulge = sums.x / max(sums.y, 1e-30);
}
