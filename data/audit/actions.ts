/**
 * Every action that an audit log records, with the sentence that the admin shows after the name of whoever did it.
 * The names are stored and are part of the REST API, so none may be renamed. This file imports nothing: the admin uses it.
 */
export const ACTIONS = {
  'user.sign-in': 'signed in',
  'user.sign-in-failed': 'failed to sign in as {target}',
  'user.sign-out': 'signed out',
  'user.create': 'added the user {target}',
  'user.role': 'changed the role of {target}',
  'user.password': 'set the password of {target}',
  'user.delete': 'removed the user {target}',

  'key.create': 'created the API key {target}',
  'key.revoke': 'revoked the API key {target}',

  'record.create': 'created {target}',
  'record.update': 'changed {target}',
  'record.reorder': 'reordered {target}',
  'record.publish': 'published {target}',
  'record.unpublish': 'unpublished {target}',
  'record.schedule': 'scheduled {target}',
  'record.unschedule': 'cancelled the schedule of {target}',
  'record.draft': 'started a draft of {target}',
  'record.discard': 'discarded the draft of {target}',
  'record.restore': 'restored {target}',
  'record.delete': 'deleted {target}',
  'record.erase': 'erased {target} for good',
  'record.import': 'imported {target}',
  'record.export': 'exported {target}',

  'member.create': 'added {target} as a member',
  'member.update': 'changed the member {target}',
  'member.delete': 'deleted the member {target}',

  'media.upload': 'uploaded {target}',
  'media.update': 'changed {target}',
  'media.replace': 'replaced {target}',
  'media.delete': 'deleted {target}',
  'media.restore': 'restored {target}',
  'media.erase': 'erased {target} for good',

  'page.save': 'saved the page {target}',
  'page.delete': 'deleted the page {target}',
  'hook.save': 'saved the hook {target}',
  'hook.delete': 'deleted the hook {target}',
  'file.save': 'saved the file {target}',
  'file.delete': 'deleted the file {target}',
  'collection.save': 'saved the schema {target}',
  'collection.delete': 'deleted the collection {target}',
  'redirects.save': 'changed the redirects',
  'strings.save': 'changed the texts in {target}',
  'settings.save': 'changed the settings',
  'secret.save': 'set the secret {target}',
  'secret.delete': 'removed the secret {target}',
  'domain.add': 'added the domain {target}',
  'domain.remove': 'removed the domain {target}',

  'site.create': 'created the site {target}',
  'site.push': 'pushed {target}',
  'site.pull': 'pulled {target}',
  'site.restore': 'restored an earlier version of {target}',
  'site.migrate': 'began to bring in content from {target}',

  'key-value.set': 'set a key-value',
  'key-value.delete': 'deleted a key-value',
  'console.run': 'ran code in the console',
  'console.request': 'sent a trial request',
  'run.start': 'started {target}',
  'run.retry': 'retried {target}',
  'run.cancel': 'cancelled {target}',

  'certificate.upload': 'uploaded a certificate for {target}',
  'certificate.delete': 'removed the certificate of {target}',
  'certificate.retry': 'asked for a certificate for {target}',

  'backup.create': 'made the backup {target}',
  'backup.download': 'downloaded the backup {target}',
  'backup.delete': 'deleted the backup {target}',
} as const;

export type Action = keyof typeof ACTIONS;
