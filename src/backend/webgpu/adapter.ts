import { hasNodeApi, isDeno, mayInspectSystem } from '../runtime.js';

/** What counts as an adapter. Of the software ones only lavapipe ever keeps up with the CPU backend. */
export type AdapterNeed = 'hardware' | 'hardware or lavapipe' | 'any';

/** An adapter, or why there is none and how to get one. */
export type AdapterSearch =
  { readonly adapter: GPUAdapter } | { readonly adapter?: undefined; readonly advice: string };

const OPTIONS: GPURequestAdapterOptions = { powerPreference: 'high-performance' };
const LAVAPIPE = /llvmpipe|lavapipe/i;
const SOFTWARE = /llvmpipe|lavapipe|swiftshader|basic render|\bwarp\b/i;

const ADVICE = {
  browser: 'Use a browser with WebGPU turned on, on an https or localhost page',
  deno: 'Install a Vulkan driver (without a GPU, on Debian or Ubuntu: apt-get install mesa-vulkan-drivers libvulkan1)',
  node: 'Install your GPU driver, or Chromium for its software driver (on Debian: apt-get install chromium libvulkan1)',
};

export function adapterName(info: GPUAdapterInfo | undefined): string {
  if (!info) return 'unknown adapter';
  const name = info.description || [info.vendor, info.architecture, info.device].filter(Boolean).join(' ');
  return name || 'unknown adapter';
}

export function isSoftware(info: GPUAdapterInfo | undefined): boolean {
  return Boolean(info?.isFallbackAdapter) || SOFTWARE.test(adapterName(info));
}

export function isLavapipe(info: GPUAdapterInfo | undefined): boolean {
  return LAVAPIPE.test(adapterName(info));
}

export function meetsNeed(info: GPUAdapterInfo | undefined, need: AdapterNeed): boolean {
  if (need === 'any' || !isSoftware(info)) return true;
  return need === 'hardware or lavapipe' && isLavapipe(info);
}

/** The best adapter that this runtime offers. The search is cut short where it cannot meet the need. */
export async function findAdapter(need: AdapterNeed): Promise<AdapterSearch> {
  const system = mayInspectSystem() ? await import('./adapter.node.js') : undefined;
  const own = globalThis.navigator?.gpu;
  const softwareWillDo = need === 'any' || (need === 'hardware or lavapipe' && own !== undefined);
  const advice = isDeno ? ADVICE.deno : hasNodeApi ? ADVICE.node : ADVICE.browser;
  if (system && !softwareWillDo && !system.mayHaveHardware()) return { advice };

  system?.quietMesa();
  try {
    const adapter = await (own ? own.requestAdapter(OPTIONS) : system?.requestDawnAdapter(OPTIONS, need === 'any'));
    return adapter && meetsNeed(adapter.info, need) ? { adapter } : { advice };
  } catch (error) {
    const cause = String(error).split('\n')[0];
    if (own) return { advice: `The request failed (${cause}). ${advice}` };
    return { advice: `The optional package "webgpu" did not load (${cause}). Run npm install webgpu` };
  }
}
