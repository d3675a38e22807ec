// What the audit logs say of an edit, worked out from the files that it changes.
import { isDeepStrictEqual } from 'node:util';
import type { Action } from '../../data/audit/actions.ts';
import { auditing, type AuditEvent, type Principal } from '../../data/audit/entry.ts';
import type { FileChange, FolderFile } from '../../data/sites/file-history.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Write } from '../../data/store/contract.ts';
import { SETTINGS_FILE } from './folder-files.ts';

interface AuditedEdit {
  principal: Principal;
  /** What the edit calls itself, in place of an entry for each file. */
  events: readonly AuditEvent[] | undefined;
  changes: readonly FileChange[];
  /** By path, for each file that really changes. */
  revisionIds: ReadonlyMap<string, string>;
}

type Registry = Pick<SiteRegistry, 'readableEnvOf'>;
type Settings = { name?: string; domains?: string[] } & Record<string, unknown>;

/** By the first part of a path: the actions for saving and for removing a file. */
const FILE_ACTIONS: Partial<Record<string, [Action, Action]>> = {
  pages: ['page.save', 'page.delete'],
  hooks: ['hook.save', 'hook.delete'],
  collections: ['collection.save', 'collection.delete'],
  locales: ['strings.save', 'strings.save'],
  'redirects.json': ['redirects.save', 'redirects.save'],
};

/** These concern the whole server, so its log has them too. */
const SERVER_ACTIONS: readonly Action[] = ['site.create', 'domain.add', 'domain.remove'];

export function auditingEdit(siteId: string, registry: Registry, edit: AuditedEdit): Write[] {
  const { principal, events, revisionIds } = edit;
  const changes = edit.changes.filter(({ path }) => revisionIds.has(path));
  const revised = (event: AuditEvent, path: string): AuditEvent => ({
    ...event,
    revision: revisionIds.get(path),
  });
  const settings = changes.find(({ path }) => path === SETTINGS_FILE);
  // A domain or a secret gets an entry of its own, even in a push.
  const notable = settings
    ? notableEvents(registry, settings).map((event) => revised(event, SETTINGS_FILE))
    : [];
  const others = events
    ? events.map((event) => ({ ...summaryOf(revisionIds), ...event }))
    : changes.flatMap((change) => eventsOf(change).map((event) => revised(event, change.path)));

  const { name } = settingsIn(settings?.after);
  return [
    ...[...notable, ...others].map((event) => auditing({ id: siteId }, principal, event)),
    ...notable
      .filter(({ action }) => SERVER_ACTIONS.includes(action))
      .map(({ action, target }) =>
        auditing('server', principal, {
          action,
          target,
          detail: action === 'site.create' ? undefined : name,
        }),
      ),
  ];
}

function summaryOf(revisionIds: AuditedEdit['revisionIds']): Partial<AuditEvent> {
  const [revision] = revisionIds.values();
  if (revision === undefined) return {};
  return { count: revisionIds.size, detail: [...revisionIds.keys()].join(', '), revision };
}

function eventsOf({ path, before, after }: FileChange): AuditEvent[] {
  if (path !== SETTINGS_FILE) {
    const [save, remove] = FILE_ACTIONS[path.split('/')[0] ?? ''] ?? ['file.save', 'file.delete'];
    return [{ action: after ? save : remove, target: path }];
  }
  const changed = changedKeys(settingsIn(before), settingsIn(after)).filter((key) => key !== 'domains');
  return before && changed.length > 0
    ? [{ action: 'settings.save', target: path, detail: changed.join(', ') }]
    : [];
}

function notableEvents(registry: Registry, { before, after }: FileChange): AuditEvent[] {
  const { name = '', domains = [] } = settingsIn(after);
  const { domains: oldDomains = [] } = settingsIn(before);
  const envOf = (file?: FolderFile): Record<string, string> =>
    registry.readableEnvOf({ sealedEnv: file?.sealedEnv ?? null });
  const env = envOf(after);
  const each = (action: Action, targets: string[]): AuditEvent[] =>
    targets.map((target) => ({ action, target }));
  return [
    ...each('site.create', before ? [] : [name]),
    ...each(
      'domain.add',
      domains.filter((domain) => !oldDomains.includes(domain)),
    ),
    ...each(
      'domain.remove',
      oldDomains.filter((domain) => !domains.includes(domain)),
    ),
    ...changedKeys(envOf(before), env).map((target): AuditEvent => ({
      action: Object.hasOwn(env, target) ? 'secret.save' : 'secret.delete',
      target,
    })),
  ];
}

function settingsIn(file: FolderFile | undefined): Settings {
  return file && Buffer.isBuffer(file.content) ? (JSON.parse(file.content.toString()) as Settings) : {};
}

function changedKeys(before: Record<string, unknown>, after: Record<string, unknown>): string[] {
  return Object.keys({ ...before, ...after }).filter((key) => !isDeepStrictEqual(before[key], after[key]));
}
