// Preview links. A link's token is random, and stands for one draft until it expires. Only its hash is stored.
import { createTokenStore, type TokenStore } from '../../data/auth/tokens.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { DraftReference } from '../../data/collections/versions/previews.ts';
import { noSuchDraft } from '../../data/collections/versions/state.ts';
import { findAddress } from './find-address.ts';
import type { PreviewedSite } from './render.ts';
import { PREVIEW_PARAMETER } from './token.ts';

interface PreviewLink extends DraftReference {
  /** The path that the link was made with. */
  path: string;
}

export const PREVIEW_LINK_DAYS = 7;

function tokensOf({ expiring }: PreviewedSite): TokenStore {
  return createTokenStore(expiring, { keyspace: 'preview-links', ttlMs: PREVIEW_LINK_DAYS * 86_400_000 });
}

/** Returns the path and query of a new link to a draft. */
export async function createPreviewLink(
  site: PreviewedSite,
  actor: Actor,
  name: string,
  id: string,
): Promise<string> {
  const { previews } = site.collections;
  const reference = await previews.referenceTo(actor, name, id);
  const preview = await previews.ofDraft(reference);
  if (!preview) throw noSuchDraft(name, id);
  const path = await findAddress(site, preview);
  const token = await tokensOf(site).issue(JSON.stringify({ ...reference, path } satisfies PreviewLink));
  return `${path}${path.includes('?') ? '&' : '?'}${PREVIEW_PARAMETER}=${token}`;
}

/** Undefined for a token that is unknown or has expired. */
export async function readPreviewLink(site: PreviewedSite, token: string): Promise<PreviewLink | undefined> {
  const stored = await tokensOf(site).read(token);
  return stored === undefined ? undefined : (JSON.parse(stored) as PreviewLink);
}
