/** Set above real use, so that a slip of the keyboard is refused at once instead of filling the memory or the disk. */
export const LIMITS = {
  scenarioBytes: 1 << 22,
  text: 10_000,
  files: 100_000,
  definitions: 1000,
  tracers: 32,
  releases: 1000,
  /** Of a polygon or a path. */
  releasePoints: 200,
  velocities: 16,
  stations: 1000,
  leastNodes: 100,
  nodes: 5_000_000,
  neighbors: 40,
  steps: 10_000_000,
  outputTimes: 10_000,
  gridSide: 16_384,
  gridCells: 4096 * 4096,
  /** Cells of the output grid times output times. */
  outputValues: 2 ** 34,
} as const;
