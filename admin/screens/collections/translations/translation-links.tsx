import { Check, ClockAlert, Pencil, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { JsonObject } from '../../../../data/json.ts';
import type { Collection } from '../collection.ts';
import { labelsOf, nameOf, standingsOf, type Translation } from './translations.ts';

const LOOKS = {
  published: { Icon: Check, tone: 'good', words: '' },
  draft: { Icon: Pencil, tone: 'accent', words: 'draft' },
  outdated: { Icon: ClockAlert, tone: 'warn', words: 'outdated' },
  missing: { Icon: Plus, tone: 'neutral', words: 'missing' },
};

interface Props {
  collection: Collection;
  record: JsonObject;
  translations: Translation[];
}

/** For a row of a list: how the record stands in each of the other languages. */
export function TranslationLinks({ collection, record, translations }: Props): ReactNode {
  const own = labelsOf(collection, record);
  const others = standingsOf(collection, own.group, translations).filter(
    ({ locale }) => locale !== own.locale,
  );
  return others.map(({ locale, href, state }) => {
    const { Icon, tone, words } = LOOKS[state];
    const content = (
      <>
        <Icon />
        {nameOf(locale)} {words}
      </>
    );
    return state === 'missing' && collection.isReadOnly ? (
      <span key={locale} className={`badge ${tone}`}>
        {content}
      </span>
    ) : (
      <Link key={locale} href={href} className={`badge ${tone}`}>
        {content}
      </Link>
    );
  });
}

/** For the editing screen: a tab for each language. A new original has no others until it is saved. */
export function LanguageSwitch({ collection, record, translations }: Props): ReactNode {
  const own = labelsOf(collection, record);
  return (
    <nav className="tabs language-switch" aria-label="Language">
      {standingsOf(collection, own.group, translations).map(({ locale, href, state }) => {
        const { tone, words } = LOOKS[state];
        if (locale === own.locale)
          return (
            <span key={locale} aria-current="page">
              {nameOf(locale)}
            </span>
          );
        if (state === 'missing' && (own.group === '' || collection.isReadOnly)) return null;
        return (
          <Link key={locale} href={href}>
            {nameOf(locale)} {words && <span className={`badge ${tone}`}>{words}</span>}
          </Link>
        );
      })}
    </nav>
  );
}
