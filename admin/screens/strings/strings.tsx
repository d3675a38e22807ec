import { useQueryClient } from '@tanstack/react-query';
import { CircleCheck, Languages, SearchX } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { languageName } from '../../../data/pure/language-names.ts';
import { foldText } from '../../../data/text/fold.ts';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useEdit } from '../../state/use-edit.ts';
import { Button } from '../../ui/button.tsx';
import { EditStatus, SaveButton } from '../../ui/edit-status.tsx';
import { SearchField, SelectField } from '../../ui/fields.tsx';
import { Card, Screen, Segments, Sheet } from '../../ui/layout.tsx';
import { ErrorNotice } from '../../ui/notice.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { TextRow } from './text-row.tsx';
import {
  slotsOf,
  stringAt,
  wordingOf,
  type Changes,
  type Language,
  type SavedStrings,
  type Text,
} from './texts.ts';

type View = 'own' | 'missing' | 'built-in';

const PAGE_SIZE = 60;

export function Strings(): ReactNode {
  return <Loaded query={useApi('GET /strings')}>{(saved) => <StringsEditor saved={saved} />}</Loaded>;
}

function StringsEditor({ saved: { version, texts, languages } }: { saved: SavedStrings }): ReactNode {
  const client = useQueryClient();
  const edit = useEdit<Changes>({
    name: 'strings',
    saved: { value: {}, version },
    async write(mine) {
      const written = await call('PATCH /strings', {
        version: mine.version,
        changes: Object.values(mine.value),
      });
      // The fields show the saved strings once the changes are gone, so those must have arrived.
      await client.invalidateQueries({ queryKey: ['GET /strings'] });
      return { value: {}, version: written.version, after: () => 'Texts saved' };
    },
  });
  const [view, setView] = useState<View>('own');
  const [search, setSearch] = useState('');
  const [target, setTarget] = useState(languages[1]?.code ?? '');
  const [count, setCount] = useState(PAGE_SIZE);

  const shown = languages.filter(({ code }, index) => index === 0 || code === target);
  const own = texts.filter(({ english }) => english === undefined);
  const missingIn = (some: Language[]): Text[] =>
    own.filter((text) => some.some((language) => wordingOf(text, language) === ''));
  const missing = missingIn(shown);
  const listed =
    view === 'own'
      ? own
      : view === 'missing'
        ? missing
        : texts.filter(({ english }) => english !== undefined);
  const found = search === '' ? listed : listed.filter((text) => mentions(text, shown, search));
  const groups = [...new Set(found.map(({ group }) => group))];
  const page = groups.flatMap((group) => found.filter((text) => text.group === group)).slice(0, count);

  /** For a conflict: each string that was changed here, as the server has it or as `changes` has it. */
  const describe = (changes: Changes): string =>
    Object.entries(edit.value)
      .map(([id, { locale, key }]) => {
        const strings = languages.find(({ code }) => code === locale)?.strings ?? {};
        return `${languageName(locale, 'en')}: ${changes[id]?.to ?? stringAt(strings, key)}`;
      })
      .join('\n');

  return (
    <Screen
      title="Site texts"
      status={<EditStatus edit={edit} textOf={describe} language="text" />}
      actions={<SaveButton edit={edit} />}
    >
      <div className="toolbar">
        <SearchField label="Search texts" value={search} onChange={setSearch} />
        <Segments
          label="Show"
          tabs={[
            ['own', 'All'],
            ['missing', `Missing (${missing.length})`],
            ['built-in', 'Standard messages'],
          ]}
          value={view}
          onChange={setView}
        />
        {languages.length > 2 && (
          <SelectField
            label="Translate into"
            hidesLabel
            options={languages.slice(1).map((language) => {
              const lacking = missingIn([language]).length;
              const name = languageName(language.code, 'en');
              return [language.code, lacking > 0 ? `${name} (${lacking} missing)` : name] as const;
            })}
            value={target}
            onChange={setTarget}
          />
        )}
      </div>
      <ErrorNotice error={edit.error} />
      {found.length === 0 ? (
        <NothingListed isSearch={listed.length > 0} isComplete={own.length > 0} />
      ) : (
        <Sheet isWide>
          <p className="note">
            Where a field is empty, visitors see the grey text. Changes appear on the site when you save.
          </p>
          {[...new Set(page.map(({ group }) => group))].map((group) => (
            <Card key={group} title={group}>
              {page
                .filter((text) => text.group === group)
                .map((text) => (
                  <TextRow key={text.key} text={text} languages={shown} edit={edit} />
                ))}
            </Card>
          ))}
          {found.length > count && <Button onClick={() => setCount(count + PAGE_SIZE)}>Show more</Button>}
        </Sheet>
      )}
    </Screen>
  );
}

function NothingListed({ isSearch, isComplete }: { isSearch: boolean; isComplete: boolean }): ReactNode {
  if (isSearch) return <Empty icon={SearchX} title="No text matches your search" />;
  if (isComplete) return <Empty icon={CircleCheck} title="Nothing is missing" />;
  return (
    <Empty icon={Languages} title="No texts yet">
      The words of menus, buttons and other fixed parts appear here once the site’s pages use them.
    </Empty>
  );
}

function mentions(text: Text, languages: Language[], search: string): boolean {
  const wordings = languages.flatMap((language) =>
    slotsOf(text, language).map(({ key }) => stringAt(language.strings, key)),
  );
  const wanted = foldText(search);
  return [text.key, text.label, text.english ?? '', ...wordings].some((words) =>
    foldText(words).includes(wanted),
  );
}
