import { get, type IncomingMessage } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { median, type Finding } from '../finding.ts';
import { memoryMb, withPagehook } from '../pagehook.ts';

const LISTENERS = 2000;
const CONNECTING_AT_ONCE = 100;
const EVENTS = 200;
const TIMEOUT_MS = 60_000;

interface Listener {
  response: IncomingMessage;
  /** The number of events that have arrived in order so far. */
  received: number;
}

/** Creates records one after another, while many clients listen for events. */
export function run(): Promise<Finding[]> {
  return withPagehook({ 'collections/ticks.json': { access: { public: ['GET'] } } }, async (server) => {
    const sentAt: number[] = [];
    const lastReceivedAt: number[] = [];
    const listeners: Listener[] = [];
    const connect = (): Promise<Listener> =>
      listen(`${server.url}/realtime`, (tick) => (lastReceivedAt[tick] = performance.now()));
    while (listeners.length < LISTENERS) {
      listeners.push(...(await Promise.all(Array.from({ length: CONNECTING_AT_ONCE }, connect))));
    }

    for (let tick = 0; tick < EVENTS; tick++) {
      sentAt.push(performance.now());
      await server.call('/rest/ticks', { tick });
    }
    const served = (): number => listeners.filter(({ received }) => received === EVENTS).length;
    const deadline = performance.now() + TIMEOUT_MS;
    while (served() < LISTENERS && performance.now() < deadline) await delay(20);
    for (const { response } of listeners) response.destroy();

    const delays = sentAt.map((at, tick) => (lastReceivedAt[tick] ?? Infinity) - at);
    return [
      {
        what: `Listeners that got all ${EVENTS} events, in order`,
        measured: `${served()} of ${LISTENERS}`,
        goal: 'all',
        isMet: served() === LISTENERS,
      },
      { what: 'From a write to its last listener, median', measured: `${median(delays).toFixed(0)} ms` },
      { what: "The server's peak memory", measured: `${(await memoryMb(server.pid)).peak} MB` },
    ];
  });
}

async function listen(url: string, onTick: (tick: number) => void): Promise<Listener> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get(url, { agent: false }, resolve).on('error', reject);
  });
  const listener = { response, received: 0 };
  let unread = '';
  response.setEncoding('utf8').on('data', (chunk: string) => {
    const frames = (unread + chunk).split('\n\n');
    unread = frames.pop() ?? '';
    for (const frame of frames)
      if (frame.includes(`"tick":${listener.received},`)) onTick(listener.received++);
  });
  // A dropped connection shows up as missing events in the count.
  response.on('error', () => undefined);
  return listener;
}
