// Runs unchanged in Node, Deno and a browser, and reports what the library did with its workers.
export const workers = { started: 0, stopped: 0, answers: 0 };

function watched(Worker) {
  return class extends Worker {
    constructor(...parameters) {
      super(...parameters);
      workers.started++;
      (this.on ?? this.addEventListener).call(this, 'message', () => workers.answers++);
    }

    terminate() {
      workers.stopped++;
      return super.terminate();
    }
  };
}

const owner = globalThis.process?.getBuiltinModule('node:worker_threads') ?? globalThis;
owner.Worker = watched(owner.Worker);

function quasiRandomPoints(count, shift) {
  return Float64Array.from(
    { length: 2 * count },
    (_, i) => (shift + (i >> 1) * (i % 2 ? 0.7548776662 : 0.569840291)) % 1,
  );
}

/** Nothing is disposed of, as in a careless script. */
export async function interpolate(createInterpolator, backend) {
  const points = quasiRandomPoints(2000, 0);
  const field = (flat, i) => flat[2 * i] / (1 + flat[2 * i + 1]);
  const values = Array.from({ length: 2000 }, (_, i) => field(points, i));
  const queries = quasiRandomPoints(backend === 'cpu' ? 60_000 : 5000, 0.123);
  const surface = await createInterpolator(points, values, { backend, neighbors: 10 });
  const results = await surface.evaluate(queries);
  return {
    backend: surface.info.backend,
    redone: surface.counts.redoneInF64,
    error: results.reduce((largest, value, i) => Math.max(largest, Math.abs(value - field(queries, i))), 0),
    bits: new Int32Array(results.buffer).reduce((hash, word) => Math.imul(hash, 31) ^ word, 0),
    first: [...results.subarray(0, 5000)],
  };
}
