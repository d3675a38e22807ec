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
import type { Instrumentation } from './instrumentation.ts';
import { residentMb, spawnGuest } from './spawn.ts';

export interface CallOptions {
  cause?: Cause | undefined;
  /** By default, `hookMs`. Null means no deadline: the caller may `abort` the process itself. */
  deadlineMs?: number | null;
}

interface Options {
  limits: Limits;
  log: Logger;
  handlers: Handlers<HostCalls>;
  /** A background process runs at a lower priority, and may block for as long as a run may take. */
  isBackground: boolean;
  instrumentation?: Instrumentation | undefined;
}

/** Any lower in priority, and a busy machine would starve it. */
const BACKGROUND_NICENESS = 5;
const WATCH_EVERY_MS = 500;
const IDLE_MS = 5 * 60_000;
/** A process that leaves a ping unanswered for this long is running code that does not yield. */
const BLOCKED_AFTER_MS = 400;
/** However short `hookMs` is, a busy machine may keep a process from answering for this long. */
const MIN_BLOCK_MS = 5000;

/**
 * One running hook process, with a watchdog for its memory, idle time and event loop. Its times are those of
 * `performance.now`, so that a jump of the system clock does not look like an endless loop.
 */
export class HookProcess {
  /** A retired process accepts no new calls. */
  isRetired = false;
  readonly ended: Promise<void>;
  readonly #child: ChildProcess;
  readonly #peer: Peer<GuestCalls>;
  readonly #options: Options;
  #inFlight = 0;
  #lastUsed = performance.now();
  #pingedAt: number | undefined;
  #lastBlockedAt = 0;
  #isLoaded = false;
  #isAborted = false;
  #waitingForUnblock: (() => void)[] = [];
  #mayBlockMs: number;
  /** How long remaining work may continue once the process is retired and has no calls in flight. */
  #graceMs = Infinity;
  #ending: ProcessEnded | undefined;

  constructor(options: Options) {
    const { limits, handlers, isBackground, instrumentation } = options;
    this.#options = options;
    this.#mayBlockMs = isBackground ? limits.backgroundMs : Math.max(limits.hookMs, MIN_BLOCK_MS);
    const child = (this.#child = spawnGuest(limits.hookHeapMb, instrumentation));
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

    let stderr = '';
    child.stdout
      ?.setEncoding('utf8')
      .on('data', (text: string) => void handlers.log({ level: 'info', text: text.trimEnd() }, {}));
    child.stderr?.setEncoding('utf8').on('data', (text: string) => (stderr = (stderr + text).slice(0, 4000)));
    const watch = setInterval(() => this.#watch(), WATCH_EVERY_MS).unref();
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => (stderr += error.message));
      child.on('close', (code, signal) => {
        clearInterval(watch);
        this.#noteEnd(code, signal, stderr);
        resolve();
      });
    });
    instrumentation?.onStart({
      ended: this.ended,
      untilQuiet: () => this.#peer.call('finish', null).catch(() => undefined),
    });
  }

  /** The time at which the last call ended, or undefined while one is in flight. */
  get idleSince(): number | undefined {
    return this.#inFlight === 0 ? this.#lastUsed : undefined;
  }

  get isBlocked(): boolean {
    return this.#pingedAt !== undefined && performance.now() - this.#pingedAt > BLOCKED_AFTER_MS;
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

  /** Keeps the process alive across related calls. Returns the function that releases it. */
  hold(): () => void {
    let isHeld = true;
    this.#inFlight++;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      this.#lastUsed = performance.now();
      if (--this.#inFlight === 0 && this.isRetired) this.#drain();
    };
  }

  /** Shuts down gracefully: calls in flight finish, and work that outlived its response then gets `graceMs` more. */
  retire(graceMs = this.#options.limits.hookMs): void {
    this.#takeNoMoreCalls();
    this.#graceMs = Math.min(this.#graceMs, graceMs);
    if (this.#inFlight === 0) this.#drain();
  }

  /**
   * Handles a call that exceeded its deadline. Its code can be stopped only by ending the process, which happens once
   * the other calls, and any work that outlived a response, have ended. Those keep their own deadlines, since one of
   * them may be the code that is blocking.
   */
  abort(): void {
    this.#mayBlockMs = Math.max(this.#options.limits.hookMs, MIN_BLOCK_MS);
    this.#isAborted = true;
    this.retire();
  }

  /** Kills the process at once. */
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
    this.#pingedAt = performance.now();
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
    const isNewlyBlocked = this.#lastBlockedAt < (this.#pingedAt ?? 0);
    this.#lastBlockedAt = now;
    // Background work is expected to compute, and loading is expected to take time.
    if (isNewlyBlocked && this.#isLoaded && !this.#options.isBackground) {
      this.#options.log.warn(
        'The hook process is blocked by code that does not yield. Other hooks are waiting for it.',
      );
    }
  }

  #watch(): void {
    const now = performance.now();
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

  #noteEnd(code: number | null, signal: string | null, stderr: string): void {
    const { limits, log } = this.#options;
    const wasDone = this.isRetired && this.#inFlight === 0;
    this.#takeNoMoreCalls();
    if (!this.#ending) {
      const how = signal === null ? `it exited with code ${String(code)}` : `it got the signal ${signal}`;
      const isOutOfMemory = /heap out of memory|invalid (array|table) (length|size)/i.test(stderr);
      const reason = isOutOfMemory
        ? `it exceeded the limit hookHeapMb (${limits.hookHeapMb} MB)`
        : `${how} ${stderr}`.trim();
      this.#ending = new ProcessEnded(reason, signal === 'SIGKILL');
      if (!wasDone) log.error(this.#ending.detail);
    }
    this.#peer.fail(this.#ending);
  }
}
