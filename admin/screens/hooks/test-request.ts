import type { Input } from '../../api/client.ts';

type Method = Input<'POST /request'>['method'];

export const METHODS: Method[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

/** A request for the tester to begin with. */
export interface TestRequest {
  method: Method;
  path: string;
}

export function methodOf(text: string | null): Method {
  return METHODS.find((method) => method === text) ?? 'GET';
}

/** Lines such as `Accept: text/html`. A body goes as JSON, unless a line says otherwise. */
export function headersOf(text: string, hasBody: boolean): Record<string, string> {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  const given = lines.map((line): [string, string] => {
    const [, name, value = ''] = /^\s*([\w-]+)\s*:(.*)$/.exec(line) ?? [];
    if (name) return [name.toLowerCase(), value.trim()];
    throw new Error(`A header is a name, a colon and a value, which "${line}" is not.`);
  });
  return { ...(hasBody && { 'content-type': 'application/json' }), ...Object.fromEntries(given) };
}
