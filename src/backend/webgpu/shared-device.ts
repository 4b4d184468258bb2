import { RunError } from '../../errors.js';
import { mayInspectSystem, whenIdle } from '../runtime.js';
import { type AdapterNeed, findAdapter, meetsNeed } from './adapter.js';

/** The GPU failed at work that the CPU backend could do: the device was lost, ran out of memory or refused a shader. */
export class GpuError extends RunError {}

/** An idle device is kept this long, so that one fit after another does not compile its shaders again. */
const LINGER_MILLISECONDS = 5000;
const MAX_PIPELINES = 128;

const known = new WeakMap<GPUDevice, SharedDevice>();
let current: SharedDevice | undefined;
let opening: Promise<unknown> = Promise.resolve();

/** A device with its pipelines, shared by all who use it. One that was made here is destroyed when none is left. */
export class SharedDevice {
  readonly device: GPUDevice;
  readonly info: GPUAdapterInfo | undefined;
  /** Why the device was lost, once it is. */
  lost?: string;
  /** Set for devices made here. Holding it also keeps Dawn's instance alive. */
  private readonly adapter?: GPUAdapter;
  private readonly pipelines = new Map<string, Promise<GPUComputePipeline>>();
  private users = 0;
  private cancelDestruction?: () => void;
  private cancelExitHook?: () => void;

  private constructor(device: GPUDevice, adapter?: GPUAdapter) {
    this.device = device;
    this.adapter = adapter;
    this.info = adapter?.info ?? device.adapterInfo;
    known.set(device, this);
    void device.lost.then((info: GPUDeviceLostInfo): void => {
      this.lost = info.message || info.reason;
    });
  }

  static of(device: GPUDevice): SharedDevice {
    return known.get(device) ?? new SharedDevice(device);
  }

  /** The device in use or a new one, or else advice on getting an adapter. Requests take turns. */
  static open(need: AdapterNeed): Promise<SharedDevice | string> {
    const result = opening.then((): Promise<SharedDevice | string> => SharedDevice.openNow(need));
    opening = result.catch((): void => {});
    return result;
  }

  private static async openNow(need: AdapterNeed): Promise<SharedDevice | string> {
    if (current && current.lost === undefined) return meetsNeed(current.info, need) ? current : 'It is software';
    const search = await findAdapter(need);
    if (!search.adapter) return search.advice;
    const { adapter } = search;
    const requiredFeatures: GPUFeatureName[] = adapter.features.has('timestamp-query') ? ['timestamp-query'] : [];
    // The default limits would refuse a large velocity grid or node set that the adapter can hold.
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize };
    const device = await adapter.requestDevice({ requiredFeatures, requiredLimits }).catch((cause: unknown): never => {
      throw new GpuError(`The WebGPU adapter gave no device (${String(cause)}). Use the cpu backend.`, { cause });
    });
    const shared = new SharedDevice(device, adapter);
    if (mayInspectSystem())
      shared.cancelExitHook = (await import('./adapter.node.js')).atExit((): void => device.destroy());
    current = shared;
    return shared;
  }

  /** True for the caller's own device. */
  get isBorrowed(): boolean {
    return this.adapter === undefined;
  }

  join(): void {
    this.users++;
    this.cancelDestruction?.();
  }

  leave(): void {
    if (--this.users > 0 || !this.adapter) return;
    this.cancelDestruction = whenIdle(LINGER_MILLISECONDS, (): void => {
      if (current === this) current = undefined;
      this.cancelExitHook?.();
      this.device.destroy();
    });
  }

  /** The same code must always come with the same layout. */
  pipeline(code: string, layout?: GPUPipelineLayout): Promise<GPUComputePipeline> {
    const pipeline = this.pipelines.get(code) ?? this.compile(code, layout);
    // A map keeps the order of insertion, so the first entry is the one unused for longest.
    this.pipelines.delete(code);
    this.pipelines.set(code, pipeline);
    if (this.pipelines.size > MAX_PIPELINES) this.pipelines.delete([...this.pipelines.keys()][0]);
    return pipeline;
  }

  private async compile(code: string, layout?: GPUPipelineLayout): Promise<GPUComputePipeline> {
    const { device } = this;
    device.pushErrorScope('validation');
    const module = device.createShaderModule({ code });
    const refusal = await device.popErrorScope();
    if (refusal) throw new GpuError(`A shader did not compile: ${refusal.message}`);
    try {
      return await device.createComputePipelineAsync({
        layout: layout ?? 'auto',
        compute: { module, entryPoint: 'main' },
      });
    } catch (cause) {
      throw new GpuError(`The adapter refused a shader (${String(cause)}). Use the cpu backend.`, { cause });
    }
  }
}
