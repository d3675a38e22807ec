import type { JsonObject } from '../../../data/json.ts';
import type { SiteConfig } from '../../../data/sites/config.ts';
import { findBase, type Versions } from '../../site-folder/base-store.ts';
import type { Manifest } from '../../site-folder/manifest.ts';
import type { Direction } from '../../site-folder/report.ts';
import { documentVersion, type Sides, type SyncParts } from '../../site-folder/sides.ts';
import { SETTINGS_FILE } from '../folder-files.ts';

/**
 * Lets the live site's folder be pushed to a staging copy, and pulled from it, and stay the live site's: its domains
 * take no part, and it does not forget the base that it has there. The sides of any other site are returned as they are.
 */
export async function sidesForStaging(
  { store, registry }: SyncParts,
  { site, folder, direction }: { site: SiteConfig; folder: Manifest; direction: Direction },
  sides: Sides,
): Promise<Sides> {
  const live = site.staging && (await registry.current()).byId.get(site.staging.of);
  if (!live) return sides;
  const isBaseShared = (await findBase(store, live.id, folder, 'remote')).id === sides.base.id;
  const base = isBaseShared ? { ...sides.base, id: undefined } : sides.base;

  const inFolder = sides.folder.get(SETTINGS_FILE)?.document;
  const onServer = sides.server.get(SETTINGS_FILE)?.document;
  if (!inFolder || !onServer) return { ...sides, base };
  const hasLiveDomain = live.domains.some((domain) => Object.hasOwn(inFolder.domains as JsonObject, domain));
  if (folder.name !== live.name && !hasLiveDomain) return { ...sides, base };

  // The sending side is given the receiving side's domains, so that even a forced sync finds no difference in them.
  return direction === 'push'
    ? { ...sides, base, folder: withSettings(sides.folder, withDomainsOf(onServer, inFolder)) }
    : { ...sides, base, server: withSettings(sides.server, withDomainsOf(inFolder, onServer)) };
}

function withDomainsOf({ domains = {}, canonical }: JsonObject, settings: JsonObject): JsonObject {
  const { canonical: _canonical, ...rest } = settings;
  return { ...rest, domains, ...(canonical !== undefined && { canonical }) };
}

function withSettings(versions: Versions, settings: JsonObject): Versions {
  return new Map(versions).set(SETTINGS_FILE, documentVersion(SETTINGS_FILE, settings));
}
