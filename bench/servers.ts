import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

export const KEY = 'key-of-the-benchmark';

export interface BenchServer {
  name: string;
  url: string;
  pid: number;
  stop: (signal?: NodeJS.Signals) => Promise<void>;
}

interface Command {
  program: string;
  args: string[];
  env: Record<string, string>;
  /** For a program that does not print its URL. */
  url?: string;
}

/** Runs Node with `args`. */
export function startServer(name: string, args: string[], folder: string): Promise<BenchServer> {
  return startProgram(name, { program: process.execPath, args, env: { PAGEHOOK_KEY: KEY } }, folder);
}

/** Runs one of the Node servers in bench/baselines. */
export function startBaseline(name: string, argument: string, folder: string): Promise<BenchServer> {
  return startServer(name, ['--import', 'tsx', `bench/baselines/${name}.ts`, argument], folder);
}

/** Starts a program with its log in a file, as in production, and waits until it is listening. */
export async function startProgram(
  name: string,
  { program, args, env, url: knownUrl }: Command,
  folder: string,
): Promise<BenchServer> {
  const logFile = join(folder, `${name}.log`);
  const log = await open(logFile, 'w');
  const child = spawn(program, args, {
    env,
    stdio: ['ignore', log.fd, 'inherit'],
  });
  const exited = once(child, 'exit');
  await log.close();

  while (child.exitCode === null && child.signalCode === null) {
    const url = await (knownUrl === undefined ? findPrintedUrl(logFile) : probe(knownUrl));
    const stop = async (signal?: NodeJS.Signals): Promise<void> => {
      child.kill(signal);
      await exited;
    };
    if (url) return { name, url, pid: child.pid ?? 0, stop };
    await delay(5);
  }
  throw new Error(`${name} exited before it started listening.`);
}

async function findPrintedUrl(logFile: string): Promise<string | undefined> {
  return /http:\/\/127\.0\.0\.1:\d+/.exec(await readFile(logFile, 'utf8'))?.[0];
}

/** Resolves to the URL if anything responds there. */
function probe(url: string): Promise<string | undefined> {
  return fetch(url, { method: 'HEAD' }).then(
    () => url,
    () => undefined,
  );
}

/** However `work` ends, stops every server that it passed to `keep`, in reverse order. */
export async function withServers<T>(
  work: (
    keep: <Server extends { stop: () => Promise<void> } | undefined>(server: Server) => Server,
  ) => Promise<T>,
): Promise<T> {
  const running: { stop: () => Promise<void> }[] = [];
  try {
    return await work((server) => {
      if (server) running.unshift(server);
      return server;
    });
  } finally {
    for (const server of running) await server.stop();
  }
}
