import { type Browser, chromium } from 'playwright-core';
import { findChromium } from './find-chromium.js';

// The first flag is enough for compute shaders; canvases need the rest.
const SOFTWARE_WEBGPU = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
  '--use-vulkan=swiftshader',
];
const OFFLINE = ['--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync'];

/** Headless Chromium with a software WebGPU adapter, or with no adapter at all. The caller closes it. */
export function launchChromium({ webgpu = true }: { webgpu?: boolean } = {}): Promise<Browser> {
  return chromium.launch({
    executablePath: findChromium(),
    args: [...OFFLINE, ...(webgpu ? SOFTWARE_WEBGPU : ['--disable-gpu'])],
  });
}
