import { hasNodeApi } from '../runtime.js';
import source from './worker.js?raw';

/** A worker thread, whatever the runtime. */
export interface Thread {
  post(message: unknown): void;
  /** Whether the thread keeps the process alive. */
  setBusy(busy: boolean): void;
  stop(): void;
}

export interface ThreadListener {
  onResults(results: ArrayBuffer[]): void;
  onFailure(): void;
}

/** Browsers share memory between threads only on pages that are cross-origin isolated. */
export const canShareMemory = typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;

export function coreCount(): number {
  return (
    globalThis.navigator?.hardwareConcurrency ??
    (hasNodeApi ? process.getBuiltinModule('node:os').availableParallelism() : 1)
  );
}

export function startThread(listener: ThreadListener): Thread {
  return hasNodeApi ? startNodeThread(listener) : startWebWorker(listener);
}

function startNodeThread({ onResults, onFailure }: ThreadListener): Thread {
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const worker = new Worker(new URL(`data:text/javascript,${encodeURIComponent(source)}`), { execArgv: [] });
  worker.on('message', onResults).on('error', onFailure);
  return {
    post: (message: unknown): void => worker.postMessage(message),
    setBusy: (busy: boolean): void => void (busy ? worker.ref() : worker.unref()),
    stop: (): void => void worker.terminate(),
  };
}

let sourceUrl: string | undefined;

function startWebWorker({ onResults, onFailure }: ThreadListener): Thread {
  sourceUrl ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const worker = new Worker(sourceUrl);
  worker.onmessage = (event: MessageEvent<ArrayBuffer[]>): void => onResults(event.data);
  worker.onerror = onFailure;
  return {
    post: (message: unknown): void => worker.postMessage(message),
    setBusy: (): void => {},
    stop: (): void => worker.terminate(),
  };
}
