import type { Input } from '../../api/client.ts';

type Method = Input<'POST /request'>['method'];

export const METHODS: Method[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

/** The request with which the tester is prefilled. */
export interface TestRequest {
  method: Method;
  path: string;
}

export function methodOf(text: string | null): Method {
  return METHODS.find((method) => method === text) ?? 'GET';
}

/** Parses lines such as `Accept: text/html`. A body is sent as JSON unless a line sets another content type. */
export function headersOf(text: string, hasBody: boolean): Record<string, string> {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  const given = lines.map((line): [string, string] => {
    const [, name, value = ''] = /^\s*([\w-]+)\s*:(.*)$/.exec(line) ?? [];
    if (name) return [name.toLowerCase(), value.trim()];
    throw new Error(`"${line}" is not a valid header. Write it as Name: value.`);
  });
  return { ...(hasBody && { 'content-type': 'application/json' }), ...Object.fromEntries(given) };
}
