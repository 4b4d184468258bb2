import type { Argument, FormulaInputs, Reach } from './formula.js';
import { type Term, termsOf } from './graph.js';
import { LOOPS, type Loop, type Operation } from './operations.js';
import { BLOCK, Workspace } from './workspace.js';

interface Instruction {
  readonly loop: Loop;
  readonly out: Float64Array;
  readonly a: Float64Array;
  readonly b: Float64Array;
  readonly c: Float64Array;
}

function inputOf(inputs: FormulaInputs, name: Argument | Reach): number | Float64Array | undefined {
  return typeof name === 'number' ? inputs.tracers?.[name] : inputs[name];
}

/** Terms that are worked out together, each in its register. */
class Stage {
  readonly loads: { readonly name: Argument | Reach; readonly register: Float64Array }[] = [];
  private readonly instructions: Instruction[] = [];

  constructor(
    terms: readonly Term[],
    registerOf: (term: Term) => Float64Array,
    loopOf: (operation: Operation) => Loop,
  ) {
    for (const term of terms) {
      const out = registerOf(term);
      if (term.kind === 'constant') out[0] = term.value;
      else if (term.kind === 'variable') this.loads.push({ name: term.name, register: out });
      else {
        const [a, b = a, c = a] = term.operands.map(registerOf);
        this.instructions.push({ loop: loopOf(term.operation), out, a, b, c });
      }
    }
  }

  execute(count: number): void {
    for (const { loop, out, a, b, c } of this.instructions) loop(count, out, a, b, c);
  }
}

/** A register number for each pointwise term and each shared term that one reads. Intermediate results share theirs. */
function allocate(pointwise: readonly Term[]): Map<Term, number> {
  const operations = pointwise.filter((term) => term.kind === 'operation');
  const lastReader = new Map(operations.flatMap((term) => term.operands.map((operand) => [operand, term])));
  const intermediate = new Set<Term>(operations);
  const inputs = [...new Set([...pointwise, ...lastReader.keys()])].filter((term) => !intermediate.has(term));
  const numbers = new Map(inputs.map((term, number) => [term, number]));
  const free: number[] = [];
  let used = inputs.length;
  for (const term of operations) {
    numbers.set(term, free.pop() ?? used++);
    for (const operand of new Set(term.operands)) {
      if (intermediate.has(operand) && lastReader.get(operand) === term) free.push(numbers.get(operand) as number);
    }
  }
  return numbers;
}

/** A formula as loops over blocks of points, for one choice of the variables that differ from point to point. */
export class Program {
  /** What is the same for all points, and so is done once. */
  private readonly shared: Stage;
  private readonly pointwise: Stage | undefined;
  /** Shared values, each with the register in which pointwise terms find it. */
  private readonly spreads: { readonly value: Float64Array; readonly register: Float64Array }[] = [];
  private readonly result: Float64Array;

  /** `varying` has the bits of the variables that are given as arrays. */
  constructor(root: Term, varying: number) {
    const terms = termsOf(root);
    const values = new Map(terms.filter(({ uses }) => !(uses & varying)).map((term) => [term, new Float64Array(1)]));
    const sharedValue = (term: Term): Float64Array => values.get(term) as Float64Array;
    this.shared = new Stage([...values.keys()], sharedValue, (operation) => LOOPS[operation]);
    this.result = sharedValue(root);
    if (values.has(root)) return;

    const pointwise = terms.filter((term) => !values.has(term));
    const numbers = allocate(pointwise);
    const workspace = Workspace.withRegisters(new Set(numbers.values()).size);
    const registerOf = (term: Term): Float64Array => workspace.registers[numbers.get(term) as number];
    this.pointwise = new Stage(pointwise, registerOf, (operation) => workspace.loop(operation));
    for (const [term, value] of values) if (numbers.has(term)) this.spreads.push({ value, register: registerOf(term) });
    this.result = registerOf(root);
  }

  run(inputs: FormulaInputs, out: Float64Array, count: number): void {
    const { shared, pointwise, result } = this;
    for (const { name, register } of shared.loads) register[0] = inputOf(inputs, name) as number;
    shared.execute(1);
    if (!pointwise) {
      out.fill(result[0], 0, count);
      return;
    }

    for (const { value, register } of this.spreads) register.fill(value[0], 0, count);
    for (let first = 0; first < count; first += BLOCK) {
      const size = Math.min(BLOCK, count - first);
      for (const { name, register } of pointwise.loads) {
        register.set((inputOf(inputs, name) as Float64Array).subarray(first, first + size));
      }
      pointwise.execute(size);
      out.set(size === BLOCK ? result : result.subarray(0, size), first);
    }
  }
}
