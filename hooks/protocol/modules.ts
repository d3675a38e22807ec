/** Packages that every hook may import. Each is built into a file of its own, and loaded on first use. */
export const LIBRARIES = [
  'async',
  'lodash',
  'moment',
  'moment-timezone',
  'handlebars',
  'marked',
  'jsonwebtoken',
] as const;

/** Modules that the hook process makes itself. */
const OWN_MODULES = [
  ...['pagehook', 'node-fetch'],
  ...['openworkflow', 'openworkflow/sqlite', 'openworkflow/postgres'],
  ...['cloudflare:workers', 'cloudflare:workflows'],
  ...['csv', 'mail', 'jwt', 'http', 'site_variables'],
  'request',
] as const;

/** The older homes of `crudlify`. */
export const CRUDLIFY_NAMES = [
  'codehooks-crudlify',
  'codehooks-crudlify-yup',
  'codehooks-crudlify-jsonschema',
] as const;

export type LibraryName = (typeof LIBRARIES)[number];
export type OwnModuleName = (typeof OWN_MODULES)[number];

export function isProvided(specifier: string): boolean {
  return (
    [...LIBRARIES, ...OWN_MODULES, ...CRUDLIFY_NAMES, 'codehooks-js'].some((name) => name === specifier) ||
    /^lodash\/\w+(\.js)?$/.test(specifier)
  );
}

/** Whether a package of this name in a site's node_modules is used in place of what is provided. */
export function isReplaceable(specifier: string): boolean {
  return [...LIBRARIES, 'csv', 'request'].includes(specifier.replace(/\/.*/, ''));
}
