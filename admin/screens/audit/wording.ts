import type { Output } from '../../api/client.ts';

export type Entry = Output<'GET /audit'>['entries'][number];

/** The choices of the filter by action: an action, or the noun of several. */
export const KINDS = [
  ['user.sign-in', 'Signed in'],
  ['user.sign-in-failed', 'Failed to sign in'],
  ['record.create', 'Created records'],
  ['record.update', 'Changed records'],
  ['record.publish', 'Published records'],
  ['record.unpublish', 'Unpublished records'],
  ['record.delete', 'Deleted records'],
  ['record.erase', 'Erased records'],
  ['record.import', 'Imported records'],
  ['record.export', 'Exported records'],
  ['record', 'Anything to records'],
  ['site.push', 'Pushed a folder'],
  ['key', 'API keys'],
  ['backup', 'Backups'],
  ['certificate', 'Certificates'],
  ['collection', 'Collections'],
  ['console', 'Console'],
  ['domain', 'Domains'],
  ['file', 'Files'],
  ['hook', 'Hooks'],
  ['key-value', 'Key-values'],
  ['media', 'Media'],
  ['member', 'Members'],
  ['page', 'Pages'],
  ['redirects', 'Redirects'],
  ['run', 'Runs'],
  ['secret', 'Secrets'],
  ['settings', 'Settings'],
  ['strings', 'Site texts'],
  ['site', 'Sites'],
  ['user', 'Users and sign-ins'],
] as const;

const NAMES = new Map([
  ['operator', 'The operator'],
  ['operator key', "The operator's key"],
  ['server', 'The server'],
  ['site folder', 'The site folder'],
  ['visitor', 'A visitor'],
  ['hook', 'A hook'],
]);

export function nameOf(by: string): string {
  return NAMES.get(by) ?? by;
}

/** A key is called one, so that it cannot pass for the person that it is named after. */
export function subjectOf({ by, via, action }: Entry): string {
  if (action === 'user.sign-in-failed') return 'Someone';
  if (via === 'admin') return by;
  if (via === 'site' && by.startsWith('member ')) return 'A member';
  return NAMES.get(by) ?? `The API key “${by}”`;
}

export const WAYS: Record<Entry['via'], string> = {
  admin: 'in the admin',
  cli: 'on the command line',
  api: 'by the API',
  mcp: 'by MCP',
  hook: "in the site's code",
  site: 'on the web',
  server: 'automatically',
};
