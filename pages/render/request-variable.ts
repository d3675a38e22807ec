import { directionOf, languageName } from '../../data/pure/language-names.ts';
import type { Render } from '../../helpers/kit/rendering.ts';
import { PENDING, PRINTS_AS } from '../../helpers/kit/values.ts';

/**
 * The variable `request`. Only a page that uses the path depends on it. Getters would do, but keep the whole render
 * alive for a long time.
 */
export function requestVariableOf(render: Render): object {
  const { config, request } = render;
  return new Proxy(
    { path: '', query: request.params, locale: request.locale, dir: '', locales: '' },
    {
      get(target, name): unknown {
        if (name === 'path') return request.path;
        if (name === 'dir') return directionOf(request.locale);
        return name === 'locales' ? switcherOf(render) : Reflect.get(target, name);
      },
      // A site that lists no languages, and prints the whole variable, gets none of their keys.
      ownKeys: (target) => (config.declaredLocales.locales ? Reflect.ownKeys(target) : ['path', 'query']),
    },
  );
}

/** An entry for each language, with the address of this page in it, or else that of its home page. */
function switcherOf({ config, request, tasks }: Render): unknown {
  const alternates = tasks.result({ kind: 'alternates', id: '', input: request.path });
  if (alternates === PENDING) return alternates;
  return alternates.map(({ locale: code, path, isInLocale }) => ({
    code,
    name: languageName(code, code),
    dir: directionOf(code),
    url: path,
    current: code === request.locale,
    default: code === config.locales[0],
    translated: isInLocale,
    [PRINTS_AS]: code,
  }));
}
