import type { ReactNode } from 'react';
import type { OpenPage } from '../../../server/admin-api/pages/open-page.ts';
import { call } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Checkbox, SelectField, TextField } from '../../ui/fields.tsx';
import type { PageEdit } from './use-page-edit.tsx';

const TYPES = [
  ['text/html', 'HTML', 'html'],
  ['application/json', 'JSON', 'json'],
  ['application/xml', 'XML', 'xml'],
  ['application/rss+xml', 'RSS', 'rss'],
  ['text/css', 'CSS', 'css'],
  ['text/javascript', 'JavaScript', 'js'],
  ['text/csv', 'CSV', 'csv'],
  ['text/plain', 'Text', 'txt'],
  ['text/calendar', 'Calendar', 'ics'],
  ['image/svg+xml', 'SVG', 'svg'],
] as const;

function typeByName(name: string): string {
  return TYPES.find(([, , extension]) => name.endsWith(`.${extension}`))?.[0] ?? 'text/html';
}

export function PageSettings({
  edit,
  page,
  isHome,
}: {
  edit: PageEdit;
  page: OpenPage | null;
  isHome: boolean;
}): ReactNode {
  const ask = useAsk();
  const { value } = edit;
  const makeHome = useAction(async () => {
    const question = {
      title: 'Make this the home page?',
      body: 'It will be served at / from now on.',
      confirm: 'Make it home',
    };
    if (!page || !(await ask(question))) return;
    await call('PUT /home', { name: page.at });
    return 'This is now the home page';
  });

  // A new page's type follows its name, until it is chosen by hand.
  const rename = (name: string): void =>
    edit.set({
      ...value,
      name,
      type: !page && value.type === typeByName(value.name) ? typeByName(name) : value.type,
    });

  return (
    <div className="toolbar page-settings">
      <TextField
        label="Name"
        hidesLabel
        placeholder="Name, such as about"
        className="code"
        autoFocus={!page}
        value={value.name}
        onChange={rename}
      />
      <SelectField<string>
        label="Type"
        hidesLabel
        options={TYPES.map(([type, title]) => [type, title] as const)}
        value={value.type}
        onChange={(type) => edit.set({ ...value, type })}
      />
      <Checkbox
        label="Public"
        title="A public page has a URL"
        value={value.public}
        onChange={(isPublic) => edit.set({ ...value, public: isPublic })}
      />
      <Checkbox
        label="Home"
        title="A published, public page can be the home page at /"
        value={isHome}
        disabled={isHome || !page?.published?.public}
        onChange={() => makeHome.run()}
      />
    </div>
  );
}
