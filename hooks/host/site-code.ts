import type { SiteCode } from '../../jobs/context.ts';
import type { Manifest } from '../protocol/messages.ts';
import { describeProblems, schemaKeyOf, type Payload } from '../protocol/payloads.ts';
import type { CodeStore } from './code-store.ts';
import { BadPayload } from './failures.ts';
import type { Supervisor } from './supervisor.ts';

const EMIT_CALL = /\bemit\(\s*["'`](run\.\w+)["'`]/g;

/** Answers what background work asks of a site's code. Only a payload that has a schema needs a process. */
export function createSiteCode(code: CodeStore, supervisor: Supervisor): SiteCode {
  const emitted = new WeakMap<Manifest, string[]>();

  return {
    async check(payload, isLoading) {
      if (!mayHaveSchema((await code.current()).manifest, payload)) return;
      const cause = { isLoading };
      const process = await supervisor.processForTrigger(cause);
      const problems = await process.call('checkPayload', payload, { cause });
      if (problems.length === 0) return;
      throw new BadPayload(
        describeProblems(payload, problems),
        problems.map(({ field, message }) => ({ field, message: [message, 'SCHEMA'] })),
      );
    },

    async emits(type) {
      const { manifest } = await code.current();
      const types =
        emitted.get(manifest) ??
        Array.from(((await code.bundle())?.code ?? '').matchAll(EMIT_CALL), ([, name = '']) => name);
      emitted.set(manifest, types);
      return types.includes(type);
    },
  };
}

/** Code that an earlier release saved does not list its schemas, and can have them only for inputs. */
function mayHaveSchema({ schemas }: Manifest, payload: Payload): boolean {
  if (payload.jsonSchema !== undefined) return true;
  return schemas?.includes(schemaKeyOf(payload)) ?? payload.event === undefined;
}
