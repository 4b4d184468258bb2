import type { AddressInfo } from 'node:net';
import { preview } from 'vite';

export interface Site {
  /** Ends in a slash. */
  url: string;
  close(): Promise<void>;
}

/** Serves a directory on a free loopback port. WebGPU needs a secure context, which file: and about: pages are not. */
export async function serveDirectory(directory: string): Promise<Site> {
  const server = await preview({
    configFile: false,
    root: directory,
    appType: 'mpa',
    logLevel: 'silent',
    build: { outDir: directory },
    preview: { host: '127.0.0.1', port: 0 },
  });
  const { port } = server.httpServer.address() as AddressInfo;
  return { url: `http://127.0.0.1:${port}/`, close: () => server.close() };
}
