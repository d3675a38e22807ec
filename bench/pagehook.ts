import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { KEY, startServer, type BenchServer } from './servers.ts';

export interface Pagehook extends BenchServer {
  /** Sends JSON with the operator's key, and fails on any status but a 2xx. */
  call<T = unknown>(path: string, body?: unknown, method?: string): Promise<T>;
}

/** Gives `work` an empty folder, and removes it afterwards. */
export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'pagehook-bench-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Writes a site folder. An object is written as JSON. */
export async function writeSite(folder: string, files: Record<string, string | object>): Promise<string> {
  for (const [path, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

/** Starts `pagehook serve` as users run it, with its data and log in `folder`, and with any extra `flags`. */
export async function startPagehook(
  folder: string,
  flags: string[] = [],
  nodeFlags: string[] = [],
): Promise<Pagehook> {
  const args = ['dist/pagehook.js', 'serve', '--data', join(folder, 'data'), '--port', '0', ...flags];
  const server = await startServer('Pagehook', [...nodeFlags, ...args], folder);
  return {
    ...server,
    async call<T>(path: string, body?: unknown, method = body === undefined ? 'GET' : 'POST') {
      const headers = { 'x-apikey': KEY, 'content-type': 'application/json' };
      const response = await fetch(server.url + path, { method, headers, body: JSON.stringify(body) });
      if (!response.ok)
        throw new Error(`${method} ${path} responded with ${response.status}: ${await response.text()}`);
      return (await response.json()) as T;
    },
  };
}

/** Serves these files from a new store while `work` runs. */
export function withPagehook<T>(
  files: Record<string, string | object>,
  work: (server: Pagehook, folder: string) => Promise<T>,
): Promise<T> {
  return inScratchFolder(async (folder) => {
    const server = await startPagehook(folder, ['--site', await writeSite(join(folder, 'site'), files)]);
    try {
      return await work(server, folder);
    } finally {
      await server.stop();
    }
  });
}

/** A process's current and peak resident memory. Linux only. */
export async function memoryMb(pid: number): Promise<{ now: number; peak: number }> {
  const status = await readFile(`/proc/${pid}/status`, 'utf8');
  const of = (name: string): number =>
    Math.round(Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)?.[1]) / 1024);
  return { now: of('VmRSS'), peak: of('VmHWM') };
}
