import type { Index, Machine, Variable, Vector } from '../../numerics/machine.js';
import { WgslWriter } from './wgsl-writer.js';

const INDEX_OPERATORS = { add: '+', subtract: '-', multiply: '*', shiftRight: '>>' } as const;

/** Mesa's software driver ends all loops after 65,535 turns in total, so short inner loops do several steps a turn. */
const BODIES_PER_TURN = 8;
const SHORT_BODY = 9;

/** Where a vector's entry lives, as a WGSL reference, from its place among the entries of all vectors. */
export type Workspace = (place: string) => string;

export function wgslIndex(index: Index): string {
  if (typeof index === 'number') return `${index}u`;
  if (index.operation === 'counter') return `i${index.id}`;
  return `(${wgslIndex(index.left)} ${INDEX_OPERATORS[index.operation]} ${wgslIndex(index.right)})`;
}

/** Loops and arrays in WGSL. Vectors are function variables, unless a workspace is given for them. */
export class WgslMachine extends WgslWriter implements Machine<string> {
  /** The number of entries in all the vectors made so far. */
  entries = 0;
  private readonly workspace?: Workspace;
  private depth = 0;
  private loops = 0;

  constructor(workspace?: Workspace) {
    super();
    this.workspace = workspace;
  }

  vector(name: string, length: number): Vector<string> {
    const { workspace, entries: start } = this;
    this.entries += length;
    const array = this.uniqueName(name);
    if (!workspace && length > 0) this.statement(`var ${array}: array<f32, ${length}>;`);
    const entry = (index: Index): string =>
      workspace ? workspace(`${start}u + ${wgslIndex(index)}`) : `${array}[${wgslIndex(index)}]`;
    return {
      get: (index: Index): string => this.define(entry(index)),
      set: (index: Index, value: string): void => this.statement(`${entry(index)} = ${value};`),
    };
  }

  variable(name: string, initial: string): Variable<string> {
    const variable = this.uniqueName(name);
    this.statement(`var ${variable} = ${initial};`);
    return {
      get: (): string => this.define(variable),
      set: (value: string): void => this.statement(`${variable} = ${value};`),
    };
  }

  loop(from: Index, to: Index, body: (i: Index) => void): void {
    if (typeof from === 'number' && typeof to === 'number' && from >= to) return;
    const counter: Index = { operation: 'counter', id: this.depth++ };
    const i = wgslIndex(counter);
    const end = wgslIndex(to);
    const loopsBefore = ++this.loops;
    this.block(`for (var ${i} = ${wgslIndex(from)}; ${i} < ${end}; ${i}++)`, (): void => {
      const linesBefore = this.lineCount;
      body(counter);
      const innermost = this.loops === loopsBefore && this.depth > 1 && this.lineCount - linesBefore <= SHORT_BODY;
      for (let copy = 1; this.workspace && innermost && copy < BODIES_PER_TURN; copy++) {
        this.statement(`${i}++;`);
        this.statement(`if ${i} == ${end} { break; }`);
        body(counter);
      }
    });
    this.depth--;
  }
}
