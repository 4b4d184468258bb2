/** The size of a run, as known before its first step. */
export interface Workload {
  readonly follows: boolean;
  readonly diffuses: boolean;
  readonly nodes: number;
  readonly steps: number;
}

/** What the CPU backend takes for one node and step, on two cores: to carry it, to interpolate for it, to diffuse it. */
const SECONDS = { carry: 2e-7, interpolate: 1.2e-6, diffuse: 6e-7 } as const;
/** Compiling the shaders. */
const START_SECONDS = 0.3;
const ROUND_TRIPS_IN_A_VISIT = 3;
/** Fixed nodes may need a visit at every step. */
const STEPS_IN_A_SPAN = { following: 10, fixed: 1 } as const;

/** Whether a hardware GPU, taken to compute for nothing, saves more time than its start and its round trips cost. */
export function gpuPays({ follows, diffuses, nodes, steps }: Workload, roundTripSeconds: number): boolean {
  const saved = nodes * steps * ((follows ? SECONDS.carry : SECONDS.interpolate) + (diffuses ? SECONDS.diffuse : 0));
  const visits = Math.ceil(steps / STEPS_IN_A_SPAN[follows ? 'following' : 'fixed']);
  return saved > START_SECONDS + visits * ROUND_TRIPS_IN_A_VISIT * roundTripSeconds;
}
