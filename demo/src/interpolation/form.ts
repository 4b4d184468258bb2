import { KERNEL_NAMES } from 'scatterflow';
import * as z from 'zod/mini';
import { type Menu, menu, note, plainChoices, section, toggle } from '../ui/controls.js';
import { div } from '../ui/dom.js';
import { TextField } from '../ui/text-field.js';
import type { ColumnNames, FitRequest, TableInfo } from './protocol.js';

const numberOrAuto = z.optional(z.union([z.number(), z.literal('auto')]));

/** What a link of format 1 holds for this view. */
export const linkSettings = z.object({
  kernel: z.string(),
  epsilon: numberOrAuto,
  smoothing: numberOrAuto,
  neighbors: z.optional(z.number()),
  mergeDistance: numberOrAuto,
  despike: z.boolean(),
  columns: z.optional(z.tuple([z.string(), z.string(), z.string()])),
});

export type FitSettings = z.infer<typeof linkSettings>;

const NUMBERS = { epsilon: 'auto', smoothing: '0', neighbors: 'all', mergeDistance: 'auto' } as const;
type NumberName = keyof typeof NUMBERS;

/** The choice of columns and of the kernel. */
export class FitForm {
  readonly columnSection: HTMLElement;
  readonly kernelSection: HTMLElement;
  settings: FitSettings = { kernel: 'thin_plate_spline', despike: true };
  private readonly columnMenus: Menu<string>[];
  private readonly kernel: Menu<string>;
  private readonly despike = toggle('Smooth away spikes', (despike) => this.change({ despike }));
  private readonly numbers: Record<NumberName, TextField>;

  constructor(
    private readonly onChange: () => void,
    backend: HTMLElement,
  ) {
    this.columnMenus = ['x', 'y', 'Value'].map((label) =>
      menu<string>(label, [], () => this.change({ columns: [...this.columns] })),
    );
    this.kernel = menu('Kernel', plainChoices(KERNEL_NAMES), (kernel) => this.change({ kernel }));
    this.numbers = {
      epsilon: this.numberField('epsilon', 'Epsilon'),
      smoothing: this.numberField('smoothing', 'Smoothing'),
      neighbors: this.numberField('neighbors', 'Neighbours'),
      mergeDistance: this.numberField('mergeDistance', 'Merge distance'),
    };
    const [x, y, value] = this.columnMenus.map((control) => control.element);
    this.columnSection = section('Columns', true, div('row', x, y), value);
    this.kernelSection = section(
      'Fit',
      true,
      backend,
      this.kernel.element,
      div('row', this.numbers.epsilon.element, this.numbers.smoothing.element),
      note('Type “auto” for the epsilon or smoothing with the least leave-one-out error.'),
      div('row', this.numbers.neighbors.element, this.numbers.mergeDistance.element),
      this.despike.element,
    );
  }

  get columns(): ColumnNames {
    const [x, y, value] = this.columnMenus.map((control) => control.input.value);
    return [x, y, value];
  }

  get options(): FitRequest['options'] {
    const { columns: _, epsilon = 'auto', ...rest } = this.settings;
    return { ...rest, epsilon };
  }

  showSettings(settings: FitSettings): void {
    this.settings = settings;
    this.kernel.set(settings.kernel);
    this.despike.set(settings.despike);
    for (const name of Object.keys(NUMBERS) as NumberName[]) this.numbers[name].set(String(settings[name] ?? ''));
  }

  /** Columns that the user or a link has picked hold for any table that has them. */
  showTable({ columns, guess }: TableInfo): void {
    const picked = this.settings.columns?.every((name) => columns.includes(name)) ? this.settings.columns : guess;
    this.columnMenus.forEach((control, i) => {
      control.offer(plainChoices(columns));
      control.set(picked[i]);
    });
  }

  private numberField(name: NumberName, label: string): TextField {
    const field = new TextField(label, 'number', (text) => {
      const value =
        text === '' || (text === 'all' && name === 'neighbors') ? undefined : text === 'auto' ? text : Number(text);
      const valid = linkSettings.shape[name].safeParse(value).success;
      field.complain(valid ? null : `Give a number${name === 'neighbors' ? '' : ' or “auto”'}.`);
      if (valid) this.change({ [name]: value });
    });
    field.input.placeholder = NUMBERS[name];
    return field;
  }

  private change(change: Partial<FitSettings>): void {
    this.settings = { ...this.settings, ...change };
    this.onChange();
  }
}
