import { isJsonObject } from '../data/json.ts';
import { BadValue } from './kit/errors.ts';
import { htmlEscaper, isJavaScript, isJson, escaperFor, scriptEscaper } from './kit/escapers.ts';
import { Output, type Call, type Helper } from './kit/helper.ts';
import { PENDING, type Pending } from './kit/values.ts';

/**
 * `{{include "footer"}}` renders another page here, with the same `this`; `{{include "card" post wide=true}}`
 * gives it another, and more fields. `{{include "/logo.svg" static=true}}` inserts a static file as it is.
 */
export const include: Helper = (call) => {
  const { args, hash, use, pass } = call;
  const [name] = args;
  if (typeof name !== 'string' || name === '') throw new BadValue(name, 'include takes the name of a page');
  if (hash.static !== true && hash.static !== 'true') return includePage(name, call);

  const text = pass.render.tasks.result({ kind: 'file', id: name, input: name });
  return text === PENDING || use === 'argument' ? text : new Output(text.replaceAll('\0', ''));
};

export function includePage(name: string, call: Call): Output | string | Pending {
  const { args, self, use, options, pass, position } = call;
  const { type, run, runAlone } = pass.template(name);

  if (use === 'argument') {
    const escaper = escaperFor(type);
    const render = (): string => runAlone(selfFor(call), options.data);
    const text = pass.whole(() => pass.within({ escaper, isLayout: false, filling: undefined }, render));
    return text === PENDING ? text : escaper.finish(text);
  }
  // A fragment becomes part of this page, and is escaped as this page is; but a script in HTML is still a script.
  const outer = pass.place.escaper;
  const isStrayScript = outer === htmlEscaper && (isJavaScript(type) || isJson(type)) && !position?.isScript;
  const render = (): string =>
    pass.scope.nest(args[1] ?? self, () =>
      run(selfFor(call), options.data, isStrayScript ? undefined : position),
    );
  return new Output(pass.within({ escaper: isStrayScript ? scriptEscaper : outer, isLayout: false }, render));
}

function selfFor({ args, hash: { static: _, ...fields }, self, pass }: Call): unknown {
  const given = args.length > 1 ? args[1] : self;
  if (Object.keys(fields).length === 0) return given;
  return isJsonObject(given) && given !== pass.scope.root ? { ...given, ...fields } : fields;
}
