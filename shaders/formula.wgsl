// Functions for users' formulas. WGSL lets its own sin and cos be off by 5e-4, and by anything beyond [-pi, pi];
// it leaves pow of a negative base undefined, and its tanh may overflow.

// Set by a formula that had no value. A shader cannot count on NaN to tell that.
var<private> formula_undefined = false;
// Half the widths along x, y and t of the box for which a formula's roughness is asked.
var<private> formula_reach: vec3f;

// The sine and the cosine, from Taylor series on [-pi/4, pi/4].
fn formula_sincos(angle: f32) -> vec2f {
  let quarters = floor(angle * 0.636619772 + 0.5);
  // pi/2 in three parts, the first two short enough for exact products. The clamp keeps huge angles bounded.
  let r = clamp(((angle - quarters * 1.5703125) - quarters * 4.83751297e-4) - quarters * 7.54978995e-8, -1.0, 1.0);
  let z = r * r;
  let s = r - r * z * (1.0 / 6.0 - z * (1.0 / 120.0 - z * (1.0 / 5040.0 - z * (1.0 / 362880.0))));
  let c = 1.0 - z * (0.5 - z * (1.0 / 24.0 - z * (1.0 / 720.0 - z * (1.0 / 40320.0 - z * (1.0 / 3628800.0)))));
  let quadrant = i32(quarters);
  let turned = select(vec2f(s, c), vec2f(c, -s), (quadrant & 1) != 0);
  return select(turned, -turned, (quadrant & 2) != 0);
}

fn formula_sin(angle: f32) -> f32 {
  return formula_sincos(angle).x;
}

fn formula_cos(angle: f32) -> f32 {
  return formula_sincos(angle).y;
}

fn formula_tan(angle: f32) -> f32 {
  let pair = formula_sincos(angle);
  return pair.x / pair.y;
}

// a + a z/3 + a z^2/5 + ...: atanh(a) for z = a^2, and atan(a) for z = -a^2. Good to rounding for |a| < 0.42.
fn formula_odd_series(a: f32, z: f32) -> f32 {
  let tail = 1.0 / 9.0 + z * (1.0 / 11.0 + z * (1.0 / 13.0 + z * (1.0 / 15.0 + z * (1.0 / 17.0))));
  return a + a * z * (1.0 / 3.0 + z * (1.0 / 5.0 + z * (1.0 / 7.0 + z * tail)));
}

fn formula_atan2(y: f32, x: f32) -> f32 {
  let ratio = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-37);
  let far = ratio > 0.414213562;
  let a = select(ratio, (ratio - 1.0) / (ratio + 1.0), far);
  var angle = formula_odd_series(a, -a * a) + select(0.0, 0.785398163, far);
  angle = select(angle, 1.57079633 - angle, abs(y) > abs(x));
  angle = select(angle, 3.14159265 - angle, x < 0.0);
  return select(angle, -angle, y < 0.0);
}

// Saturates instead of overflowing, so that 1 / (1 + exp(a)) is zero for a large a.
fn formula_exp(a: f32) -> f32 {
  return select(exp(clamp(a, -87.0, 87.0)), 0.0, a < -87.0);
}

// The built-in has an absolute error near 1, where the logarithm is small.
fn formula_log(a: f32) -> f32 {
  let s = (a - 1.0) / (a + 1.0);
  return select(log(a), 2.0 * formula_odd_series(s, s * s), a > 0.5 && a < 2.0);
}

fn formula_cosh(a: f32) -> f32 {
  let e = formula_exp(abs(a));
  return 0.5 * (e + 1.0 / e);
}

fn formula_sinh(a: f32) -> f32 {
  let z = a * a;
  let series = a + a * z * (1.0 / 6.0 + z * (1.0 / 120.0 + z * (1.0 / 5040.0 + z * (1.0 / 362880.0))));
  let e = formula_exp(abs(a));
  return select(sign(a) * 0.5 * (e - 1.0 / e), series, abs(a) < 1.0);
}

fn formula_tanh(a: f32) -> f32 {
  let bounded = clamp(a, -10.0, 10.0);
  return select(clamp(formula_sinh(bounded) / formula_cosh(bounded), -1.0, 1.0), sign(a), abs(a) > 9.0);
}

// The Taylor series of erf, good to rounding for |a| <= 1.
fn formula_erf_series(a: f32) -> f32 {
  var sum = 0.0;
  for (var k = 10.0; k >= 0.0; k -= 1.0) {
    sum = 1.0 / (2.0 * k + 1.0) - sum * a * a / (k + 1.0);
  }
  return 1.12837917 * a * sum;
}

// erfc(|a|) for |a| >= 1, from the continued fraction of numerics/error-function.ts.
fn formula_erfc_tail(a: f32) -> f32 {
  let size = min(abs(a), 10.0);
  let z = size * size;
  var rest = 0.0;
  for (var k = 24.0; k >= 1.0; k -= 1.0) {
    rest = k * (k - 0.5) / (z + 2.0 * k + 0.5 - rest);
  }
  return 0.564189584 * size * formula_exp(-z) / (z + 0.5 - rest);
}

fn formula_erf(a: f32) -> f32 {
  if (abs(a) < 1.0) {
    return formula_erf_series(a);
  }
  return sign(a) * (1.0 - formula_erfc_tail(a));
}

fn formula_erfc(a: f32) -> f32 {
  if (a < 1.0) {
    return 1.0 - formula_erf(a);
  }
  return formula_erfc_tail(a);
}

fn formula_pow(base: f32, exponent: f32) -> f32 {
  if (base == 0.0) {
    return select(select(1e37, 0.0, exponent > 0.0), 1.0, exponent == 0.0);
  }
  let size = formula_exp(exponent * formula_log(abs(base)));
  return select(size, -size, base < 0.0 && fract(0.5 * exponent) != 0.0);
}

// Scaled by the larger side, so that the squares neither overflow nor vanish.
fn formula_hypot(a: f32, b: f32) -> f32 {
  let larger = max(abs(a), abs(b));
  let ratio = min(abs(a), abs(b)) / max(larger, 1e-37);
  return larger * sqrt(1.0 + ratio * ratio);
}
