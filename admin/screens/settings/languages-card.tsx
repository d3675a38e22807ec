import type { ReactNode } from 'react';
import { languageName } from '../../../data/pure/language-names.ts';
import { LinkButton } from '../../ui/button.tsx';
import { Card } from '../../ui/layout.tsx';
import { ListField } from '../../ui/list-field.tsx';
import { Notice } from '../../ui/notice.tsx';

interface Props {
  locales: string[] | undefined;
  /** The default language as it is saved. */
  savedDefault: string | undefined;
  onChange: (locales: string[] | undefined) => void;
}

export function LanguagesCard({ locales = [], savedDefault, onChange }: Props): ReactNode {
  const described = locales.map(
    (code, index) => `${languageName(code, 'en')} at ${index === 0 ? '/' : `/${code}/`}`,
  );
  return (
    <Card
      title="Languages"
      about="Every page is served in each of them. The first is the default, and its addresses have no prefix."
      actions={<LinkButton href="/strings">Site texts</LinkButton>}
    >
      <ListField
        label="Language codes"
        placeholder="en, fr, pt-BR"
        hint={described.join(', ') || 'Leave this empty for a site in one language.'}
        value={locales}
        onChange={(codes) => onChange(codes.length > 0 ? codes : undefined)}
      />
      {savedDefault !== undefined && locales.length > 0 && locales[0] !== savedDefault && (
        <Notice tone="warn">
          With another default language, the addresses that now show {languageName(savedDefault, 'en')} will
          show that one.
        </Notice>
      )}
    </Card>
  );
}
