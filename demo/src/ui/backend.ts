import type { Graphics } from '../stage/graphics.js';
import { type Control, segmented } from './controls.js';
import { h } from './dom.js';

export const BACKENDS = ['auto', 'webgpu', 'cpu'] as const;
export type Backend = (typeof BACKENDS)[number];

export function backendNamed(name: string | undefined): Backend {
  const backend = BACKENDS.find((known) => known === (name ?? 'auto'));
  if (!backend) throw new Error(`There is no backend "${name}". Use one of ${BACKENDS.join(', ')}.`);
  return backend;
}

export function backendSwitch(graphics: Graphics, onChange: (backend: Backend) => void): Control<Backend> {
  const labels = { auto: 'Auto', webgpu: 'WebGPU', cpu: 'CPU' };
  const choices = BACKENDS.map((value) => ({ value, label: labels[value] }));
  const control = segmented('Backend', choices, onChange);
  void graphics.device.then((device) =>
    control.element.querySelector('[value=webgpu]')?.toggleAttribute('disabled', !device),
  );
  return control;
}

/** A link may ask for WebGPU in a browser that has none. The banner says that the CPU stands in. */
export async function usableBackend(graphics: Graphics, backend: Backend): Promise<Backend> {
  return (await graphics.device) ? backend : 'cpu';
}

export function fallbackBanner(graphics: Graphics): HTMLElement {
  const cause = isSecureContext ? 'in this browser' : 'on a page that is not served from HTTPS or localhost';
  const text = `WebGPU is not available ${cause}, so this runs on the CPU and draws on a 2-D canvas.`;
  const banner = h('p', { className: 'banner', hidden: true });
  const update = (device: GPUDevice | null): void => {
    banner.hidden = device !== null;
    banner.textContent = device ? '' : text;
  };
  void graphics.device.then(update);
  graphics.onReplaced(update);
  return banner;
}
