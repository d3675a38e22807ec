import type { ChildProcess } from 'node:child_process';
import { setPriority } from 'node:os';
import type { Duplex } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from 'pino';
import { limitError, type Limits } from '../../data/limits.ts';
import type { GuestCalls } from '../protocol/guest-calls.ts';
import type { HostCalls } from '../protocol/host-calls.ts';
import {
  createPeer,
  type Cause,
  type Handlers,
  type Input,
  type Peer,
  type Result,
} from '../protocol/peer.ts';
import { HookError, ProcessEnded, wireErrorOf } from './failures.ts';
import { residentMb, spawnGuest } from './spawn.ts';

export interface CallOptions {
  cause?: Cause | undefined;
  /** By default, `hookMs`. Null leaves the time to the caller, who may `abort` the process. */
  deadlineMs?: number | null;
}

interface Options {
  limits: Limits;
  log: Logger;
  handlers: Handlers<HostCalls>;
  /** It yields the processor to requests, and may be busy for as long as a run may take. */
  isBackground: boolean;
}

/** Any lower in priority, and a busy machine would starve it. */
const BACKGROUND_NICENESS = 5;
const WATCH_EVERY_MS = 500;
const IDLE_MS = 5 * 60_000;
/** A process that leaves a ping unanswered for this long is running code that does not yield. */
const BLOCKED_AFTER_MS = 400;
/** However short `hookMs` is, a busy machine may keep a process from answering for this long. */
const MIN_BLOCK_MS = 5000;

/** One running hook process, and the watch that is kept over it. */
export class HookProcess {
  /** It takes no more calls. */
  isRetired = false;
  readonly ended: Promise<void>;
  readonly #child: ChildProcess;
  readonly #peer: Peer<GuestCalls>;
  readonly #options: Options;
  #inFlight = 0;
  #lastUsed = Date.now();
  #pingedAt: number | undefined;
  #lastBlockedAt = 0;
  #isLoaded = false;
  #isAborted = false;
  #waitingForUnblock: (() => void)[] = [];
  #mayBlockMs: number;
  /** Once it is retired and has no call left, how long other work of its may go on. */
  #graceMs = Infinity;
  #ending: ProcessEnded | undefined;

  constructor(options: Options) {
    const { limits, handlers, isBackground } = options;
    this.#options = options;
    this.#mayBlockMs = isBackground ? limits.backgroundMs : Math.max(limits.hookMs, MIN_BLOCK_MS);
    const child = (this.#child = spawnGuest(limits.hookHeapMb));
    if (isBackground && child.pid !== undefined) setPriority(child.pid, BACKGROUND_NICENESS);
    const channel = (child.stdio[3] as Duplex).on('error', () => undefined);
    const onGarbled = (reason: string): void => this.#kill(reason);
    this.#peer = createPeer({
      channel,
      handlers,
      toWire: wireErrorOf,
      fromWire: (error) => new HookError(error),
      onGarbled,
      largeCalls: { overtakenBy: ['ping'] },
    });

    let printed = '';
    child.stdout
      ?.setEncoding('utf8')
      .on('data', (text: string) => void handlers.log({ level: 'info', text: text.trimEnd() }, {}));
    child.stderr
      ?.setEncoding('utf8')
      .on('data', (text: string) => (printed = (printed + text).slice(0, 4000)));
    const watch = setInterval(() => this.#watch(), WATCH_EVERY_MS).unref();
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => (printed += error.message));
      child.on('close', (code, signal) => {
        clearInterval(watch);
        this.#noteEnd(code, signal, printed);
        resolve();
      });
    });
  }

  /** When its last call ended, unless it has one now. */
  get idleSince(): number | undefined {
    return this.#inFlight === 0 ? this.#lastUsed : undefined;
  }

  get isBlocked(): boolean {
    return this.#pingedAt !== undefined && Date.now() - this.#pingedAt > BLOCKED_AFTER_MS;
  }

  /** Resolves when it answers its ping, or is retired. */
  untilUnblocked(): Promise<void> {
    if (this.isRetired) return Promise.resolve();
    return new Promise((resolve) => this.#waitingForUnblock.push(resolve));
  }

  /** Whether it is blocked now, or has been since `time`. The caller must hold it. */
  async wasBlockedSince(time: number): Promise<boolean> {
    const answering = this.#peer.call('ping', null).then(
      () => true,
      () => false,
    );
    const hasAnswered = await Promise.race([answering, delay(BLOCKED_AFTER_MS, false)]);
    return !hasAnswered || this.#lastBlockedAt >= time;
  }

  async call<Name extends keyof GuestCalls>(
    name: Name,
    input: Input<GuestCalls, Name>,
    { cause, deadlineMs = this.#options.limits.hookMs }: CallOptions = {},
  ): Promise<Result<GuestCalls, Name>> {
    const release = this.hold();
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise((resolve, reject) => {
        this.#peer.call(name, input, cause).then(resolve, reject);
        if (deadlineMs === null) return;
        timer = setTimeout(() => {
          this.abort();
          reject(limitError(504, 'The hook', 'hookMs', this.#options.limits));
        }, deadlineMs);
      });
    } finally {
      clearTimeout(timer);
      if (name === 'load') this.#isLoaded = true;
      release();
    }
  }

  /** A call with no deadline, that keeps the process alive only while its caller holds it. */
  callUnheld: Peer<GuestCalls>['call'] = (name, input, cause) => this.#peer.call(name, input, cause);

  /** Keeps it alive between the calls that belong together. Gives the way to let go. */
  hold(): () => void {
    let isHeld = true;
    this.#inFlight++;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      this.#lastUsed = Date.now();
      if (--this.#inFlight === 0 && this.isRetired) this.#drain();
    };
  }

  /** Lets it finish what it is doing, and then gives the work that outlived a reply `graceMs` more. */
  retire(graceMs = this.#options.limits.hookMs): void {
    this.#takeNoMoreCalls();
    this.#graceMs = Math.min(this.#graceMs, graceMs);
    if (this.#inFlight === 0) this.#drain();
  }

  /**
   * For a call that missed its deadline. The only way to stop that code is to end the process, which happens once
   * its other calls, and the work that outlived their replies, have ended. They keep their own time: the code that is
   * computing may be one of them.
   */
  abort(): void {
    this.#mayBlockMs = Math.max(this.#options.limits.hookMs, MIN_BLOCK_MS);
    this.#isAborted = true;
    this.retire();
  }

  /** Ends it now, with whatever it is doing. */
  stop(): Promise<void> {
    this.#ending ??= new ProcessEnded('the server is stopping', true);
    this.#takeNoMoreCalls();
    this.#child.kill('SIGKILL');
    return this.ended;
  }

  #takeNoMoreCalls(): void {
    this.isRetired = true;
    this.#wakeWaiting();
  }

  #wakeWaiting(): void {
    for (const resolve of this.#waitingForUnblock.splice(0)) resolve();
  }

  #ping(): void {
    this.#pingedAt = Date.now();
    this.#peer.call('ping', null).then(
      () => {
        this.#pingedAt = undefined;
        this.#wakeWaiting();
      },
      () => undefined,
    );
  }

  #drain(): void {
    const stop = (): Promise<void> => this.stop();
    if (!this.#isAborted) this.#peer.tell('drain', null);
    else void this.#peer.call('finish', null).then(stop, stop);
  }

  #kill(reason: string): void {
    if (!this.#ending) this.#options.log.error(`The hook process was stopped: ${reason}.`);
    this.#ending ??= new ProcessEnded(reason, false);
    void this.stop();
  }

  #noteBlocked(now: number): void {
    const isNews = this.#lastBlockedAt < (this.#pingedAt ?? 0);
    this.#lastBlockedAt = now;
    // Background work is expected to compute, and loading is expected to take time.
    if (isNews && this.#isLoaded && !this.#options.isBackground) {
      this.#options.log.warn(
        'The hook process is blocked by code that does not yield. Other hooks are waiting for it.',
      );
    }
  }

  #watch(): void {
    const now = Date.now();
    const { hookHeapMb } = this.#options.limits;
    const idleMs = this.#inFlight === 0 ? now - this.#lastUsed : 0;
    if (this.isBlocked) this.#noteBlocked(now);
    if (residentMb(this.#child.pid) > 2 * hookHeapMb + 64) {
      this.#kill(`its memory is more than twice the limit hookHeapMb (${hookHeapMb} MB)`);
    } else if (idleMs > this.#graceMs || (idleMs > BLOCKED_AFTER_MS && this.#isAborted && this.isBlocked))
      void this.stop();
    else if (idleMs > IDLE_MS && !this.isRetired) this.retire(IDLE_MS + this.#options.limits.hookMs);
    else if (this.#pingedAt === undefined) this.#ping();
    else if (now - this.#pingedAt > this.#mayBlockMs)
      this.#kill('its code never yielded, as in an endless loop');
  }

  #noteEnd(code: number | null, signal: string | null, printed: string): void {
    const { limits, log } = this.#options;
    const wasDone = this.isRetired && this.#inFlight === 0;
    this.#takeNoMoreCalls();
    if (!this.#ending) {
      const how = signal === null ? `it exited with code ${String(code)}` : `it got the signal ${signal}`;
      const isOutOfMemory = /heap out of memory|invalid (array|table) (length|size)/i.test(printed);
      const reason = isOutOfMemory
        ? `it exceeded the limit hookHeapMb (${limits.hookHeapMb} MB)`
        : `${how} ${printed}`.trim();
      this.#ending = new ProcessEnded(reason, signal === 'SIGKILL');
      if (!wasDone) log.error(this.#ending.detail);
    }
    this.#peer.fail(this.#ending);
  }
}
