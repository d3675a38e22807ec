// The process in which a site's own generator runs. It answers one request, and exits.
import { messageOf } from '../../data/errors.ts';
import { collectOutputs } from './context.ts';
import type { GeneratorInput, Outputs } from './generator.ts';

export interface ChildRequest {
  /** The URL of the generator's bundle. */
  url: string;
  /** Without it, the generator is only loaded. */
  input: GeneratorInput | undefined;
}

export interface ChildResult {
  /** What the file exports, as JSON, with each function replaced by `{isFunction: true}`. */
  definition: unknown;
  /** The file exports a function, which returned the definition. */
  isFactory: boolean;
  outputs: Outputs;
}

export type ChildReply = ChildResult | { message: string; stack: string };

process.once('message', (request: ChildRequest) => {
  process.on('uncaughtException', fail);
  process.on('disconnect', () => process.exit());
  // The channel keeps nothing alive, so the event loop empties when no work is left that could settle the promise.
  process.channel?.unref();
  process.on('beforeExit', () => fail('It is waiting for a promise that will never settle.'));
  perform(request).then(reply, fail);
});

async function perform({ url, input }: ChildRequest): Promise<ChildResult> {
  const exported = defaultOf(await import(url));
  const isFactory = typeof exported === 'function';
  const generator = (isFactory ? await (exported as () => unknown)() : exported) as Pagehook.Generator;
  const outputs: Outputs = input ? await collectOutputs(generator, input) : new Map<string, string>();
  return { definition: describe(generator), isFactory, outputs };
}

/** CommonJS that was compiled from an ES module has its default export one level further down. */
function defaultOf(exported: unknown): unknown {
  const inner = (exported as { default?: unknown } | null)?.default;
  return inner === undefined || inner === exported ? exported : defaultOf(inner);
}

function describe(generator: unknown): unknown {
  if (typeof generator !== 'object' || generator === null) return null;
  const { name, watchPatterns, runOn, timeoutMs, generate } = generator as Record<string, unknown>;
  const others = Object.fromEntries(Object.keys(generator).map((key) => [key, null]));
  const definition = { ...others, name, watchPatterns, runOn, timeoutMs, generate };
  return JSON.parse(
    JSON.stringify(definition, (_, value: unknown) =>
      typeof value === 'function' ? { isFunction: true } : value,
    ),
  );
}

function fail(error: unknown): void {
  reply({ message: messageOf(error), stack: (error instanceof Error && error.stack) || '' });
}

/** It exits by force, since a generator may have left a timer or a connection open. */
function reply(message: ChildReply): void {
  process.send?.(message, () => process.exit());
}
