import { createRequire } from 'node:module';
import type { LibraryName } from '../protocol/modules.ts';
import type { CodehooksLibrary } from './codehooks/package.ts';

/** The hook process is one file, with its libraries beside it: it may read no other folder. */
export const requireFile = createRequire(process.argv[1] ?? '');

interface Libraries extends Record<LibraryName, unknown> {
  'codehooks-js': CodehooksLibrary;
  'json-schema': {
    Ajv: typeof import('ajv').Ajv;
    Ajv2020: typeof import('ajv').Ajv;
    formats: Record<string, import('ajv').Format>;
  };
  lodash: typeof import('lodash');
  handlebars: typeof import('handlebars');
  jsonwebtoken: typeof import('jsonwebtoken');
  moment: typeof import('moment-timezone');
}

export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  return requireFile(`./${name}.cjs`) as Libraries[Name];
}
