// The whole of a worker thread: it runs WebAssembly on request. It is plain JavaScript with no imports, started from
// its own text, so that it survives every bundler.
const port = globalThis.process?.getBuiltinModule?.('node:worker_threads').parentPort ?? globalThis;
const programs = new Map();

function load({ id, module, memory, image, pages }) {
  const own = memory ?? new WebAssembly.Memory({ initial: pages });
  if (image) new Uint8Array(own.buffer).set(image);
  programs.set(id, { memory: own, functions: new WebAssembly.Instance(module, { env: { memory: own } }).exports });
}

function run({ id, slot, job }) {
  const { memory, functions } = programs.get(id);
  const heap = new Uint8Array(memory.buffer);
  for (const { at, data } of job.writes)
    heap.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), slot + at);
  functions[job.entry](slot, ...job.operands);
  const results = job.reads.map(({ at, bytes }) => heap.slice(slot + at, slot + at + bytes).buffer);
  port.postMessage(results, results);
}

port.addEventListener('message', ({ data: message }) => {
  if (message.kind === 'load') load(message);
  else if (message.kind === 'run') run(message);
  else programs.delete(message.id);
});
