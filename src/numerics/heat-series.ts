/** exp(-z) I_k(z) for k = 0, 1, ..., as far as they matter, by Miller's backward recurrence for their ratios. */
function scaledBessels(z: number): Float64Array {
  const terms = new Float64Array(Math.ceil(9 * Math.sqrt(z)) + 16);
  for (let k = terms.length - 1, ratio = 0; k > 0; k--) {
    ratio = z / (2 * k + z * ratio);
    terms[k] = ratio;
  }
  terms[0] = 1;
  let sum = 1;
  for (let k = 1; k < terms.length; k++) {
    terms[k] *= terms[k - 1];
    sum += 2 * terms[k];
  }
  return terms.map((term) => term / sum);
}

/**
 * The Chebyshev coefficients of exp(-z (1 - x)) on [-1, 1], which are 2 exp(-z) I_k(z). The series ends where its slope
 * at x = 1 is right to this relative tolerance, and is then scaled so that the value and the slope there are exact.
 */
export function heatSeries(z: number, tolerance: number): Float64Array {
  const terms = scaledBessels(z);
  let degree = terms.length - 1;
  let missing = 0;
  for (; degree > 1 && missing + 2 * terms[degree] * degree ** 2 <= tolerance * z; degree--) {
    missing += 2 * terms[degree] * degree ** 2;
  }
  const series = terms.slice(0, degree + 1).map((term) => (z > 0 ? (2 * term * z) / (z - missing) : 0));
  series[0] = series.subarray(1).reduce((rest, term) => rest - term, 1);
  return series;
}

/** The same for (1 - exp(-z (1 - x))) / (z (1 - x)), from (1 - T_k) / (1 - x) = k + 2 sum_j (k - j) T_j. */
export function meanHeatSeries(z: number, tolerance: number): Float64Array {
  if (z === 0) return Float64Array.of(1);
  const heat = heatSeries(z, tolerance);
  const series = new Float64Array(heat.length - 1);
  for (let j = series.length - 1, tail = 0, moment = 0; j >= 0; j--) {
    tail += heat[j + 1];
    moment += tail;
    series[j] = ((j === 0 ? 1 : 2) * moment) / z;
  }
  return series;
}
