import type { Chunk, HookReply, HookRequest } from '../../../protocol/messages.ts';
import type { Runtime } from '../../runtime.ts';
import { Reply } from './response-writer.ts';
import type { ReplyBody } from './streamed-body.ts';

export interface OpenResponses {
  /** Runs `handle` as the task of a request. `decline` hands the request back to the host unanswered. */
  answer(
    request: HookRequest,
    handle: (reply: Reply, decline: () => void) => unknown,
  ): Promise<HookReply | null>;
  pull(id: string): Promise<Chunk | null>;
  abandon(id: string): void;
}

export function createOpenResponses({ tasks }: Runtime): OpenResponses {
  const streamed = new Map<string, ReplyBody>();

  return {
    answer: ({ id, ip }, handle) =>
      tasks.run<HookReply | null>({ request: id, address: ip }, (ending) =>
        handle(new Reply(ending, (body) => streamed.set(id, body)), () => ending.resolve(null)),
      ),
    async pull(id) {
      const chunk = (await streamed.get(id)?.pull()) ?? null;
      if (chunk === null) streamed.delete(id);
      return chunk;
    },
    abandon(id) {
      streamed.get(id)?.destroy();
      streamed.delete(id);
    },
  };
}
