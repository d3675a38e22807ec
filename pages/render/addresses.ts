// The tasks of `{{url}}`.
import type { Actor } from '../../data/collections/actor.ts';
import type { Sources } from '../../helpers/kit/rendering.ts';

export async function findAddress(
  id: string,
  { data: { collections }, request, reads }: Sources,
): Promise<string> {
  const actor: Actor = { kind: 'page', member: request.member as Actor['member'], cause: request.cause };
  for (const { name, url } of (await collections.catalog.current()).values()) {
    if (url === undefined) continue;
    const selected = await collections.select(actor, name, { query: { _id: id } }, { reads, lookups: 'ids' });
    const record = (await selected.records()).find(({ _id }) => _id === id);
    if (record) return typeof record._url === 'string' ? record._url : '';
  }
  return '';
}

/** Anyone can send any Host header, so a page that prints it must not be served to others. */
export async function readOrigin({ request, reads }: Sources): Promise<string> {
  reads.volatile('prints an absolute address, and the site has no domain');
  const { host = '', 'x-forwarded-proto': scheme } = (await request.details()).headers;
  return URL.parse(`${scheme === 'https' ? scheme : 'http'}://${host}`)?.origin ?? '';
}
