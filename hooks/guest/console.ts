import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { format } from 'node:util';
import type { LogLevel } from '../protocol/messages.ts';

export type Print = (level: LogLevel, text: string) => void;

const MAX_LINE_CHARACTERS = 16_000;

/** A console that sends all its output to `print`. */
export function createConsole(print: Print): Console {
  const clipped = (level: LogLevel, text: string): void =>
    print(level, text.length > MAX_LINE_CHARACTERS ? `${text.slice(0, MAX_LINE_CHARACTERS)}…` : text);
  const at =
    (level: LogLevel) =>
    (...values: unknown[]): void =>
      clipped(level, format(...values));
  const stdout = new Writable({
    write(chunk: Buffer, _encoding, done) {
      clipped('info', chunk.toString().trimEnd());
      done();
    },
  });

  return Object.assign(new Console({ stdout, colorMode: false }), {
    // The log level filters only the server's own lines, so a hook's `debug` is logged as `info`.
    debug: at('info'),
    log: at('info'),
    info: at('info'),
    warn: at('warn'),
    error: at('error'),
  });
}
