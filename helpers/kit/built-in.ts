import Handlebars from 'handlebars';
import { blockHelper, type Call, type Helper } from './helper.ts';

/** `#if`, `#unless` and `#with` are Handlebars' own. */
export function builtInHelper(name: 'if' | 'unless' | 'with'): Helper {
  return blockHelper((call) => callBuiltIn(name, call));
}

export function callBuiltIn(name: string, { self, args, options }: Call): string {
  const helper = Handlebars.helpers[name] as (this: unknown, ...args: unknown[]) => string;
  return helper.call(self, ...args, options);
}
