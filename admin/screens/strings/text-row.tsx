import { useId, type ReactNode } from 'react';
import { directionOf, languageName } from '../../../data/pure/language-names.ts';
import type { Edit } from '../../state/use-edit.ts';
import { TextArea } from '../../ui/fields.tsx';
import { Badge } from '../../ui/notice.tsx';
import {
  changeIdOf,
  placeholdersIn,
  slotsOf,
  stringAt,
  wordingOf,
  type Changes,
  type Language,
  type Text,
} from './texts.ts';

interface Props {
  text: Text;
  /** The default language, and beside it the one that is being translated into. */
  languages: Language[];
  edit: Edit<Changes>;
}

export function TextRow({ text, languages, edit }: Props): ReactNode {
  const id = useId();
  const [first] = languages;
  const original = (first && wordingOf(text, first)) || (text.english ?? '');
  return (
    <div className="site-text" role="group" aria-labelledby={id}>
      <div className="row">
        <h3 id={id}>{text.label}</h3>
        {languages
          .filter((language) => wordingOf(text, language) === '')
          .map(({ code }) => (
            <Badge key={code} tone="warn">
              Missing in {languageName(code, 'en')}
            </Badge>
          ))}
      </div>
      <div className="columns">
        {languages.map((language) => (
          <Wording key={language.code} {...{ text, language, original, edit }} />
        ))}
      </div>
    </div>
  );
}

function Wording({
  text,
  language,
  original,
  edit,
}: Omit<Props, 'languages'> & { language: Language; original: string }): ReactNode {
  const { code: locale, strings } = language;
  const name = languageName(locale, 'en');

  function change(key: string, to: string): void {
    const { [changeIdOf(locale, key)]: earlier, ...others } = edit.value;
    const saved = stringAt(strings, key);
    const changed = { [changeIdOf(locale, key)]: { locale, key, from: earlier?.from ?? saved, to } };
    edit.set(to === saved ? others : { ...others, ...changed });
  }

  return (
    <div className="site-text-forms">
      {slotsOf(text, language).map(({ key, numbers }) => {
        const value = edit.value[changeIdOf(locale, key)]?.to ?? stringAt(strings, key);
        return (
          <TextArea
            key={key}
            label={numbers === undefined ? name : `${name}, for ${numbers}`}
            hint={adviceFor(value, text.english ?? original, numbers !== undefined)}
            lang={locale}
            dir={directionOf(locale)}
            rows={1}
            maxLength={10_000}
            placeholder={wordingOf(text, language) || original}
            value={value}
            onChange={(to) => change(key, to)}
          />
        );
      })}
    </div>
  );
}

/** A plural form may spell its number out. */
function adviceFor(value: string, original: string, isPlural: boolean): string | undefined {
  const kept = placeholdersIn(value);
  const lost = placeholdersIn(original).filter(
    (name) => !kept.includes(name) && !(isPlural && name === '{count}'),
  );
  if (value === '' || lost.length === 0) return undefined;
  return `The original has ${lost.join(' and ')}, which the site fills in. Copy it exactly, without translating it.`;
}
