const RADIANS = Math.PI / 180;

export const UNIT_SPHERE = { domain: { sphere: 1 }, define: { lon: 'x * pi/180', lat: 'y * pi/180' } };

/** Formulas about the axis through a place: the cosine of the angle from it, and flows around it and towards it. */
export function axisAt(longitude: number, latitude: number) {
  const [turn, sine, cosine] = [longitude * RADIANS, Math.sin(latitude * RADIANS), Math.cos(latitude * RADIANS)];
  const east = `${cosine} * sin(${turn} - lon)`;
  const north = `(${sine} * cos(lat) - ${cosine} * sin(lat) * cos(lon - ${turn}))`;
  return {
    along: `(${sine} * sin(lat) + ${cosine} * cos(lat) * cos(lon - ${turn}))`,
    around: { x: north, y: `-${east}` },
    towards: { x: east, y: north },
  };
}

export function unitVector(longitude: number, latitude: number): number[] {
  const cosine = Math.cos(latitude * RADIANS);
  return [cosine * Math.cos(longitude * RADIANS), cosine * Math.sin(longitude * RADIANS), Math.sin(latitude * RADIANS)];
}

export const dot = (a: number[], b: number[]) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** Rodrigues' rotation of a vector about a unit axis. */
export function rotated(p: number[], axis: number[], angle: number): number[] {
  return p.map((own, k) => {
    const [i, j] = [(k + 1) % 3, (k + 2) % 3];
    const across = axis[i] * p[j] - axis[j] * p[i];
    return own * Math.cos(angle) + across * Math.sin(angle) + axis[k] * dot(axis, p) * (1 - Math.cos(angle));
  });
}

/** What diffusion makes of a unit mass on the unit sphere, at this cosine from it, by Legendre's series. */
export function heatKernel(cosine: number, spread: number): number {
  let [sum, before, legendre] = [0, 0, 1];
  for (let n = 0; n * n * spread < 25; n++) {
    sum += (2 * n + 1) * Math.exp(-n * (n + 1) * spread) * legendre;
    [before, legendre] = [legendre, ((2 * n + 1) * cosine * legendre - n * before) / (n + 1)];
  }
  return sum / (4 * Math.PI);
}
