import { inspect } from 'node:util';
import type { Recipients } from '../../../data/pure/recipients.ts';
import type { Fields } from '../../protocol/messages.ts';
import { expectOptions, expectType } from '../errors.ts';
import type { Runtime } from '../runtime.ts';
import { CloudObject } from './data/object.ts';

/** `Cloud.realtime`, which sends messages from hooks to the browsers that listen on `/realtime`. */
export function createRealtimeApi({ ask }: Runtime): Pagehook.Realtime {
  return {
    async publish(channel, data = null, options = {}) {
      expectType(channel, 'string', "A channel's name");
      expectOptions(options, ['to'], 'Cloud.realtime.publish');
      // `{ to: req.customer }` for a visitor who is not signed in must fail, and not reach everyone.
      const to = 'to' in options ? recipientsOf(options.to) : 'everyone';
      await ask('realtime.publish', { channel, data, to });
    },
  };
}

function recipientsOf(to: unknown): Recipients {
  if (to === 'everyone' || to === 'members') return to;
  if (to instanceof CloudObject) return { member: memberIdOf(to) };
  const [name, ...others] = typeof to === 'object' && to !== null ? Object.keys(to) : [];
  const { role, member } = (to ?? {}) as Fields;
  if (name === 'member' && others.length === 0) return { member: memberIdOf(member) };
  if (name === 'role' && others.length === 0) {
    expectType(role, 'string', 'The role in the option "to"');
    return { role };
  }
  throw new TypeError(
    `The option "to" must be "everyone", "members", { role } or { member }, not ${inspect(to, { depth: 0 })}.`,
  );
}

function memberIdOf(member: unknown): string {
  const { id, _id = id } = (member ?? {}) as Fields;
  const given = typeof member === 'string' ? member : _id;
  expectType(given, 'string', 'The id of the member in the option "to"');
  // Anyone can sign up with an address, so an address does not prove who is listening.
  if (given.includes('@'))
    throw new TypeError(`The option "to" names a member by id, not by the email address "${given}".`);
  return given;
}
