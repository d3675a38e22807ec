import { didYouMean } from '../data/text/suggest.ts';
import { lodash } from './_.ts';
import { asset } from './asset.ts';
import { auth } from './auth.ts';
import { block } from './block.ts';
import { blocks } from './blocks.ts';
import { caseOf } from './case.ts';
import { codehook } from './codehook.ts';
import { context } from './context.ts';
import { defaultCase } from './default.ts';
import { each } from './each.ts';
import { fixedNumber } from './fixedNumber.ts';
import { flag } from './flag.ts';
import { ifCond } from './ifCond.ts';
import { image } from './image.ts';
import { images } from './images.ts';
import { include } from './include.ts';
import { inherit } from './inherit.ts';
import { builtInHelper } from './kit/built-in.ts';
import type { Helper, Use } from './kit/helper.ts';
import { log } from './log.ts';
import { lookup } from './lookup.ts';
import { markdown } from './markdown.ts';
import { moment } from './moment.ts';
import { parseInteger } from './parseInt.ts';
import { rawjson } from './rawjson.ts';
import { replaceAll } from './replaceAll.ts';
import { seo } from './seo.ts';
import { sortBy } from './sortBy.ts';
import { sortByDesc } from './sortByDesc.ts';
import { switchOn } from './switch.ts';
import { t } from './t.ts';
import { tojson } from './tojson.ts';
import { trimString } from './trimString.ts';
import { url } from './url.ts';

/** Every helper, by the name that authors type. */
const helpers: ReadonlyMap<string, Helper> = new Map(
  Object.entries({
    _: lodash,
    asset,
    auth,
    block,
    blocks,
    case: caseOf,
    codehook,
    context,
    default: defaultCase,
    each,
    fixedNumber,
    flag,
    if: builtInHelper('if'),
    ifCond,
    image,
    images,
    include,
    inherit,
    log,
    lookup,
    markdown,
    moment,
    parseInt: parseInteger,
    rawjson,
    replaceAll,
    seo,
    sortBy,
    sortByDesc,
    switch: switchOn,
    t,
    tojson,
    trimString,
    unless: builtInHelper('unless'),
    url,
    with: builtInHelper('with'),
  }),
);

export const helperNames: readonly string[] = [...helpers.keys()];

/** For an unknown name, returns a helper that throws when it is called, as Handlebars does. */
export function helperNamed(name: string): Helper {
  const missing: Helper = () => {
    throw missingHelper(name);
  };
  return helpers.get(name) ?? missing;
}

export function missingHelper(name: string): Error {
  return new Error(`Missing helper: "${name}".${didYouMean(name, helperNames)}`);
}

/**
 * Whether a name without arguments calls a helper or reads a field: `{{#context}}` is the helper, and `{{context}}` is
 * a field.
 */
export function needsNoArguments(name: string, use: Use): boolean {
  return use === 'block' ? ['auth', 'context', 'default', 'markdown'].includes(name) : name === 'moment';
}

export const JSON_BODIED: readonly string[] = ['auth', 'context'];
