import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { KEY } from './servers.ts';

/** In its path and its body, `{n}` stands for a number that never repeats. */
export interface Request {
  path: string;
  /** A request with a body is a POST. */
  body?: string;
  type?: string;
  needsKey?: boolean;
  /** It is sent with every request of the mix, as the key is. */
  cookie?: string;
  /** It is sent with every request of the mix too. */
  host?: string;
  /** The weight of this request in the mix. */
  share?: number;
}

export interface Measurement {
  perSecond: number;
  p99Ms: number;
  requests: number;
}

const SCRIPT = fileURLToPath(new URL('load.lua', import.meta.url));
const CONNECTIONS = 50;

/** Loads one server, or several nodes at once, over 50 connections in all. Any failed request fails the run. */
export async function measure(urls: string[], mix: Request[], seconds: number): Promise<Measurement> {
  const flags = ['-t1', `-c${CONNECTIONS / urls.length}`, `-d${seconds}s`, '--timeout', '10s', '-s', SCRIPT];
  if (mix.some(({ needsKey }) => needsKey)) flags.push('-H', `x-apikey: ${KEY}`);
  const cookie = mix.find((request) => request.cookie)?.cookie;
  if (cookie) flags.push('-H', `cookie: ${cookie}`);
  const host = mix.find((request) => request.host)?.host;
  if (host) flags.push('-H', `Host: ${host}`);
  const args = mix.flatMap(({ share = 1, path, type = 'application/json', body = '' }) => [
    String(share),
    path,
    type,
    body,
  ]);
  const parts = await Promise.all(urls.map((url, node) => runWrk([...flags, url, '--', ...args], node)));
  return parts.reduce((sum, part) => ({
    perSecond: sum.perSecond + part.perSecond,
    p99Ms: Math.max(sum.p99Ms, part.p99Ms),
    requests: sum.requests + part.requests,
  }));
}

async function runWrk(args: string[], node: number): Promise<Measurement> {
  const env = { ...process.env, FIRST_N: String(node * 50_000_000) };
  const { stdout } = await promisify(execFile)('wrk', args, { env }).catch((error: unknown) => {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw isMissing ? new Error('The benchmark needs wrk: apt-get install wrk, or brew install wrk.') : error;
  });
  const { failed, ...measurement } = JSON.parse(stdout.slice(stdout.lastIndexOf('{'))) as Measurement & {
    failed: number;
  };
  if (failed > 0) throw new Error(`${failed} requests failed in: wrk ${args.join(' ')}`);
  return measurement;
}

/** Sends the request once, and returns the response body. */
export async function fetchText(
  url: string,
  { path, body, type = 'application/json', needsKey, cookie }: Request,
): Promise<string> {
  const filled = (text: string): string => text.replaceAll('{n}', '5000');
  const response = await fetch(url + filled(path), {
    ...(body !== undefined && { method: 'POST', body: filled(body) }),
    headers: { 'content-type': type, ...(needsKey && { 'x-apikey': KEY }), ...(cookie && { cookie }) },
  });
  if (!response.ok)
    throw new Error(`${url}${path} responded with ${response.status}: ${await response.text()}`);
  return response.text();
}
