/** Passes on each notice once, and keeps it for the report. */
export class Notices {
  private readonly told: Set<string>;

  constructor(
    private readonly onNotice: (message: string) => void,
    earlier: readonly string[] = [],
  ) {
    this.told = new Set(earlier);
  }

  get all(): string[] {
    return [...this.told];
  }

  readonly tell = (message: string): void => {
    if (this.told.has(message)) return;
    this.told.add(message);
    this.onNotice(message);
  };
}
