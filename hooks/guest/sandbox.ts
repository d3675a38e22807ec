import { Socket as DatagramSocket } from 'node:dgram';
import { Socket, type TcpSocketConnectOpts } from 'node:net';
import { guardConnection, REFUSED_ADDRESS } from '../protocol/outbound.ts';
import type { Runtime } from './runtime.ts';

/** Restricts what Node's permission model does not cover: environment variables, signals and the network. */
export function applySandbox(runtime: Runtime): void {
  process.env = { ...runtime.site.env };
  refuseSignals();
  guardSockets(runtime.site.allowHosts);
  refuseDatagrams();
  limitFetch(runtime);
}

function refuseSignals(): void {
  const internals = process as unknown as Record<string, unknown> & {
    _kill: (pid: number, signal: number) => number;
  };
  const kill = internals._kill.bind(process);
  const refuse = (): never => {
    throw new Error('A hook cannot signal another process.');
  };
  internals._kill = (pid, signal) => (pid === process.pid ? kill(pid, signal) : refuse());
  internals._debugProcess = refuse;
}

/** Blocks private addresses at the socket level, which covers `fetch`, redirects, `node:http` and packages alike. */
function guardSockets(allowHosts: readonly string[]): void {
  const connect = Reflect.get(Socket.prototype, 'connect') as (this: Socket, ...args: unknown[]) => Socket;

  Socket.prototype.connect = function (this: Socket, ...given: unknown[]): Socket {
    // `net.connect` passes its arguments in an array.
    const args = Array.isArray(given[0]) ? (given[0] as unknown[]) : given;
    const [first, second] = args;
    const options = (
      typeof first === 'object'
        ? first
        : { port: first, host: typeof second === 'string' ? second : undefined }
    ) as Omit<TcpSocketConnectOpts, 'port'> & { port: unknown; path?: string | null };
    try {
      if (options.path || Number.isNaN(Number(options.port)))
        throw new Error('A hook cannot open a local socket.');
      const lookup = guardConnection(
        options.host || 'localhost',
        Number(options.port),
        allowHosts,
        options.lookup,
      );
      return connect.call(
        this,
        { ...options, lookup },
        args.find((arg) => typeof arg === 'function'),
      );
    } catch (error) {
      // The error is emitted asynchronously, like any other connection failure.
      Object.assign(this, { connecting: true });
      setImmediate(() => this.destroy(error as Error));
      return this;
    }
  };
}

/** A UDP socket binds before it sends, so this blocks both listening and sending. */
function refuseDatagrams(): void {
  DatagramSocket.prototype.bind = () => {
    throw new Error('A hook cannot open a UDP socket.');
  };
}

function limitFetch({ site, tasks }: Runtime): void {
  const { fetch } = globalThis;
  const { fetchMs } = site.limits;

  globalThis.fetch = async (resource, options) => {
    const limit = AbortSignal.timeout(fetchMs);
    const own = options?.signal ?? (resource instanceof Request ? resource.signal : undefined);
    try {
      const signal = own ? AbortSignal.any([own, limit]) : limit;
      const response = await tasks.track(fetch(resource, { ...options, signal }));
      for (const method of ['json', 'text', 'arrayBuffer'] as const) {
        const read: () => Promise<unknown> = response[method].bind(response);
        Object.defineProperty(response, method, { value: () => tasks.track(read()) });
      }
      return response;
    } catch (error) {
      if (limit.aborted)
        throw new Error(`The request exceeds the limit fetchMs (${fetchMs} ms).`, { cause: error });
      // All that fetch itself says is "fetch failed".
      const { cause } = error as { cause?: NodeJS.ErrnoException };
      if (!cause?.message) throw error;
      throw new TypeError(cause.code === REFUSED_ADDRESS ? cause.message : `fetch failed: ${cause.message}`, {
        cause: error,
      });
    }
  };
}
