import { compileFunction } from 'node:vm';
import type { CodehookReply, CodehookRequest, CodehookScript, Fields } from '../../protocol/messages.ts';
import { captureOf, PAGE_HANDLERS } from '../../protocol/handler-names.ts';
import type { Require } from '../modules.ts';
import { messageIn } from '../native/http/route-response.ts';
import type { Runtime } from '../runtime.ts';

type Handlers = Record<string, ((request: Fields, response: Fields) => unknown) | undefined>;

export interface Scripts {
  load: (script: CodehookScript) => void;
  run: (
    script: CodehookScript,
    request: CodehookRequest,
  ) => Promise<{ reply: CodehookReply } | { allow: string[] }>;
}

/** Runs JavaScript pages. Each version is loaded once, so its top-level variables last between requests. */
export function createScripts({ tasks }: Runtime, require: Require): Scripts {
  const loaded = new Map<string, { source: string; handlers: Handlers }>();

  function handlersOf({ file, source, firstLine }: CodehookScript): Handlers {
    const known = loaded.get(file);
    if (known?.source === source) return known.handlers;
    const body = `${source.replace(/^#!/, '//')}\n;return ${captureOf(PAGE_HANDLERS)};`;
    const run = compileFunction(body, [], {
      filename: file,
      lineOffset: firstLine - 1,
      contextExtensions: [moduleScope(require)],
    });
    const handlers = (run as () => Handlers | undefined)() ?? {};
    loaded.set(file, { source, handlers });
    return handlers;
  }

  return {
    load: (script) => void handlersOf(script),
    async run(script, { id, ...request }) {
      const handlers = handlersOf(script);
      const handler = handlers[`on${request.method}`];
      if (!handler)
        return { allow: PAGE_HANDLERS.filter((name) => handlers[name]).map((name) => name.slice(2)) };
      const reply = await tasks.run<CodehookReply>({ request: id }, ({ resolve }) => {
        const end = (given?: unknown): void => resolve(replyOf(given));
        const hint = { '#headers': request.headers, '#usersession': {} };
        return handler({ ...request, params: request.query, hint }, { end, send: end });
      });
      return { reply };
    },
  };
}

/** These are passed as a scope, because parameters would clash with a script's own `const module`. */
function moduleScope(require: Require): object {
  const module = { exports: {} };
  return Object.assign(Object.create(null) as object, { require, module, exports: module.exports });
}

function replyOf(given: unknown): CodehookReply {
  if (typeof given === 'string') return { text: given };
  const { status, text, json, headers, message, redirect, context, error } = (given ?? {}) as Fields;
  if (error) return { status: Number((error as Fields).statuscode ?? 500), message: messageIn(error) };

  const textOf = (value: unknown): string | undefined =>
    value === undefined || value === null
      ? undefined
      : typeof value === 'string'
        ? value
        : JSON.stringify(value);
  const lines = Object.entries(headers ?? {}).map(
    ([name, value]) => [name, [value].flat().map(String)] as const,
  );
  return {
    status: status === undefined ? undefined : Number(status),
    text: textOf(text),
    json,
    headers: Object.fromEntries(lines),
    message: textOf(message),
    redirect: textOf(redirect),
    context: context as Fields | undefined,
  };
}
