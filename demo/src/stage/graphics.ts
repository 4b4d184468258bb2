/** A device that keeps being lost would make the page flicker for ever. */
const MAX_LOSSES = 3;

/** The device that the page draws with, replaced when it is lost. The solver's worker has its own. */
export class Graphics {
  /** Null where there is no WebGPU. */
  device: Promise<GPUDevice | null>;
  private readonly listeners: ((device: GPUDevice | null) => void)[] = [];
  private losses = 0;

  constructor() {
    this.device = this.open();
  }

  onReplaced(listener: (device: GPUDevice | null) => void): void {
    this.listeners.push(listener);
  }

  private async open(): Promise<GPUDevice | null> {
    try {
      const adapter = await navigator.gpu?.requestAdapter();
      const device = (await adapter?.requestDevice()) ?? null;
      void device?.lost.then(() => this.replace());
      return device;
    } catch {
      return null;
    }
  }

  private async replace(): Promise<void> {
    this.device = ++this.losses > MAX_LOSSES ? Promise.resolve(null) : this.open();
    const device = await this.device;
    for (const listener of this.listeners) listener(device);
  }
}
