import { highestVersion } from '../../../protocol/versions.ts';
import type { Registry } from '../../registry.ts';

interface Wanted {
  kind: string;
  name: string;
  version?: string | null | undefined;
}

/** A workflow's version as it is stored: text, or null if it has none. */
export function versionOf({ version }: { name: string; version?: unknown }): string | null {
  return typeof version === 'number' || (typeof version === 'string' && version !== '')
    ? String(version)
    : null;
}

/**
 * The version by which the host knows a definition. One that is computed, as from an environment variable, may have
 * changed since the code was saved.
 */
export function savedVersionOf(
  { savedVersions }: Registry,
  spec: Parameters<typeof versionOf>[0],
): string | null {
  const version = versionOf(spec);
  const known = savedVersions.get(spec.name);
  return known?.declared === version ? known.saved : version;
}

export function jobKeyOf({ kind, name, version }: Wanted): string {
  return version ? `${kind}:${name}\0${version}` : `${kind}:${name}`;
}

/** Without a version, this finds the definition that has none, or else the highest version. */
export function findJob({ jobs }: Registry, wanted: Wanted): ReturnType<Registry['jobs']['get']> {
  const exact = jobs.get(jobKeyOf(wanted));
  if (exact ?? wanted.version) return exact;
  const entries = [...jobs.values()].map(({ entry }) => entry);
  const highest = highestVersion(
    entries.filter(({ kind, name }) => kind === wanted.kind && name === wanted.name),
  );
  return highest && jobs.get(jobKeyOf(highest));
}
