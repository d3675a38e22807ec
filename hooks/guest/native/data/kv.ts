import type { Runtime } from '../../runtime.ts';
import { millisecondsOf } from '../duration.ts';
import { batchesOf, ResultStream } from './result-stream.ts';

type Options = Pagehook.Keyed | null | undefined;

export interface KeyValueApi {
  get: (key: unknown, options?: Options) => Promise<string | null>;
  set: <T>(key: unknown, value: T, options?: Options) => Promise<T>;
  getObj: (key: unknown, options?: Options) => Promise<unknown>;
  setObj: <T>(key: unknown, value: T, options?: Options) => Promise<T>;
  incr: (key: unknown, amount?: number | string | Options, options?: Options) => Promise<number>;
  decr: KeyValueApi['incr'];
  getAll: (prefix?: string, options?: Options) => ResultStream<{ key: string; val: string }>;
  del: (key: unknown, options?: Options) => Promise<number>;
  delAll: (prefix: unknown, options?: Options) => Promise<number>;
}

/** `Cloud.kv` */
export function createKeyValueApi(runtime: Runtime): KeyValueApi {
  const { ask } = runtime;
  const get: KeyValueApi['get'] = async (key, options) => ask('kv.get', keyOf(key, options));

  async function store<T>(key: unknown, text: string | undefined, value: T, options: Options): Promise<T> {
    if (text === undefined) throw new TypeError(`There is no value to set for the key "${String(key)}".`);
    await ask('kv.set', { ...keyOf(key, options), value: text, ttlMs: ttlOf(options) });
    return value;
  }

  const counter =
    (sign: 1 | -1): KeyValueApi['incr'] =>
    async (key, given, trailing) => {
      const [amount, options] =
        typeof given === 'object' ? [1, given ?? trailing] : [Number(given ?? 1), trailing];
      return ask('kv.increment', { ...keyOf(key, options), amount: sign * amount, ttlMs: ttlOf(options) });
    };

  return {
    get,
    getObj: async (key, options) => JSON.parse((await get(key, options)) ?? 'null') as unknown,
    set: async (key, value, options) =>
      store(key, typeof value === 'string' ? value : JSON.stringify(value), value, options),
    setObj: async (key, value, options) => store(key, JSON.stringify(value), value, options),
    incr: counter(1),
    decr: counter(-1),
    getAll: (prefix = '', options) =>
      new ResultStream(batchesOf(runtime, () => ask('kv.scan', prefixOf(prefix, options)))),
    del: async (key, options) => ask('kv.delete', keyOf(key, options)),
    delAll: async (prefix, options) => ask('kv.deleteAll', prefixOf(prefix, options)),
  };
}

function keyOf(key: unknown, options: Options): { key: string; keyspace: string | undefined } {
  if (typeof key === 'string' || typeof key === 'number')
    return { key: String(key), keyspace: options?.keyspace };
  throw new TypeError(`A key is a string, not ${key === undefined ? 'undefined' : JSON.stringify(key)}.`);
}

/** `user:*` and `user:` are the same prefix. */
function prefixOf(prefix: unknown, options: Options): ReturnType<typeof keyOf> {
  return keyOf(typeof prefix === 'string' ? prefix.replace(/\*$/, '') : prefix, options);
}

function ttlOf(options: Options): number | undefined {
  const ttl = options?.ttl ?? undefined;
  return ttl === undefined ? undefined : millisecondsOf(ttl, 'A ttl');
}
