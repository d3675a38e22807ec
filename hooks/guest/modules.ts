import { isBuiltin } from 'node:module';
import { LIBRARIES, type OwnModuleName } from '../protocol/modules.ts';
import { library, requireFile } from './libraries.ts';

export type Require = (specifier: string) => unknown;

/** The `require` of a site's code, for the modules that are not in its bundle. */
export function createModules(
  own: Record<OwnModuleName, unknown>,
  lazy: Record<string, () => unknown>,
): Require {
  return (specifier) => {
    if (Object.hasOwn(own, specifier)) return own[specifier as OwnModuleName];
    if (Object.hasOwn(lazy, specifier)) return lazy[specifier]?.();
    const name = LIBRARIES.find((known) => known === specifier);
    if (name) return library(name);
    const [, lodashFunction] = /^lodash\/(\w+)/.exec(specifier) ?? [];
    if (lodashFunction) return Reflect.get(library('lodash'), lodashFunction) as unknown;
    if (isBuiltin(specifier)) return requireFile(specifier) as unknown;
    throw new Error(`There is no module "${specifier}".`);
  };
}
