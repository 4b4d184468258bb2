import { RunError } from '../../errors.js';
import { type FunctionBuilder, TYPE_CODES, type ValueType } from './function-builder.js';
import { unsigned } from './instructions.js';

export type WasmFunctions = Readonly<Record<string, (...operands: number[]) => void>>;

export const PAGE_BYTES = 65536;
/** Where an engine checks addresses in code, as Deno's does, an offset within the least size saves one check of two. */
const MIN_PAGES = 4;
const MAX_PAGES = 65536;
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 } as const;

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const text = (name: string): number[] => sized([...new TextEncoder().encode(name)]);
const section = (id: number, items: number[][]): number[] =>
  [id].concat(sized(unsigned(items.length).concat(...items)));

function signature({ parameterTypes }: FunctionBuilder): number[] {
  return [0x60, ...sized(parameterTypes.map((type: ValueType): number => TYPE_CODES[type])), 0];
}

type Functions = Readonly<Record<string, FunctionBuilder>>;

/** For each module on shared memory, its functions and its forms for a memory of so many pages. */
const sharedModules = new WeakMap<WebAssembly.Module, [Functions, Map<number, WebAssembly.Module>]>();

/** Compiles a module that exports these functions and imports its memory, shared between threads or not. */
export function compileModule(functions: Functions, shared = false): WebAssembly.Module {
  const module = assemble(functions, shared ? [3, MIN_PAGES, ...unsigned(MAX_PAGES)] : [0, MIN_PAGES]);
  if (shared) sharedModules.set(module, [functions, new Map()]);
  return module;
}

/**
 * The same code for a shared memory that cannot grow, and that memory's size, of `bytes` or more. An engine that checks
 * addresses in code must otherwise read the size again for each access. Sizes are powers of two, to keep the forms few.
 */
export function withFixedMemory(module: WebAssembly.Module, bytes: number): [WebAssembly.Module, number] {
  const [functions, forms] = sharedModules.get(module) ?? [];
  const pages = Math.max(MIN_PAGES, 2 ** Math.ceil(Math.log2(bytes / PAGE_BYTES)));
  if (!functions || !forms || pages >= MAX_PAGES) return [module, bytes];
  const fixed = forms.get(pages) ?? assemble(functions, [3, ...unsigned(pages), ...unsigned(pages)]);
  forms.set(pages, fixed);
  return [fixed, pages * PAGE_BYTES];
}

function assemble(functions: Functions, limits: readonly number[]): WebAssembly.Module {
  const names = Object.keys(functions);
  const builders = Object.values(functions);
  const typeOfEach = names.map((_: string, index: number): number[] => unsigned(index));
  const exports = names.map((name: string, index: number): number[] => [...text(name), 0, ...unsigned(index)]);
  const bodies = builders.map((builder: FunctionBuilder): number[] => sized(builder.encode()));
  const bytes = HEADER.concat(
    section(SECTION.types, builders.map(signature)),
    section(SECTION.imports, [[...text('env'), ...text('memory'), 2, ...limits]]),
    section(SECTION.functions, typeOfEach),
    section(SECTION.exports, exports),
    section(SECTION.code, bodies),
  );
  try {
    return new WebAssembly.Module(new Uint8Array(bytes));
  } catch (cause) {
    throw new RunError(
      `WebAssembly could not be compiled (${String(cause)}). It needs a runtime with WebAssembly SIMD, ` +
        "and 'wasm-unsafe-eval' on a page with a content security policy.",
      { cause },
    );
  }
}

export function createMemory(bytes: number, shared = false): WebAssembly.Memory {
  const pages = Math.max(MIN_PAGES, Math.ceil(bytes / PAGE_BYTES));
  if (pages > MAX_PAGES) {
    const needed = (bytes / 2 ** 30).toFixed(1);
    throw new RunError(
      `This needs ${needed} GiB of WebAssembly memory, and the limit is 4. Split the data into parts.`,
    );
  }
  return new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
}

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): WasmFunctions {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as WasmFunctions;
}

/** Hands out addresses, each at the start of a cache line. */
export class MemoryLayout {
  bytes = 0;

  reserve(bytes: number): number {
    const address = this.bytes;
    this.bytes += Math.ceil(bytes / 64) * 64;
    return address;
  }
}
