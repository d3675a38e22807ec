import { delimiter } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';

/** Every flag is also an environment variable: `--dry-run` is `PAGEHOOK_DRY_RUN`. */
export function flag(syntax: string, description: string): Option {
  const option = new Option(syntax, description);
  return option.env(`PAGEHOOK_${option.name().toUpperCase().replaceAll('-', '_')}`);
}

/**
 * An empty environment variable counts as unset, and `false` or `0` turns a switch off. Commander would treat both as
 * set.
 */
export function forgetUnsetVariables(command: Command): void {
  for (const option of command.options) {
    const value = option.envVar === undefined ? undefined : process.env[option.envVar];
    const isOff = value === '' || (option.isBoolean() && /^(false|0|no|off)$/i.test(value ?? ''));
    if (isOff) Reflect.deleteProperty(process.env, option.envVar ?? '');
  }
}

/** These secrets come only from environment variables, since other users of the machine can read a command line. */
export function secretsIn(env: NodeJS.ProcessEnv): { key: string | undefined; secret: string | undefined } {
  return { key: env.PAGEHOOK_KEY || undefined, secret: env.PAGEHOOK_SECRET || undefined };
}

/** For a flag that repeats. Its variable lists paths as PATH does. */
export function collectPaths(value: string, earlier: string[]): string[] {
  return [...earlier, ...value.split(delimiter).filter(Boolean)];
}

/** For a flag that repeats, or lists its values with commas. */
export function collectList(value: string, earlier: string[] = []): string[] {
  return [...earlier, ...value.split(/[\s,]+/).filter(Boolean)];
}

export function matching(pattern: RegExp, expected: string): (value: string) => string {
  return (value) => {
    if (pattern.test(value)) return value;
    throw new InvalidArgumentError(`Give ${expected}.`);
  };
}

export function wholeNumber(min: number, max: number): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function withStoreFlags(command: Command): Command {
  return command
    .addOption(flag('--data <dir>', 'where SQLite and the secret key are kept').default('./pagehook-data'))
    .addOption(flag('--db <url>', 'use MongoDB: mongodb://HOST/NAME'));
}

export function withServerFlags(command: Command, key: string): Command {
  return command
    .addOption(flag('--url <url>', 'the running server').default('http://127.0.0.1:3000'))
    .addOption(flag('--key <key>', key));
}

export function withRemoteFlags(command: Command, key = 'a full-access key'): Command {
  return withServerFlags(command, key).addOption(
    flag('--name <site>', 'the site, where the URL does not identify it'),
  );
}
