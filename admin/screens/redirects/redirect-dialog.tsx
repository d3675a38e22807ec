import { useState, type ReactNode } from 'react';
import { ApiError, call, type Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useIsDeveloper, useWorkspace } from '../../shell/workspace.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';

export type Redirect = Output<'GET /redirects'>['redirects'][number];

export interface Editing {
  /** The redirect that is being changed. */
  saved?: Redirect;
  /** The old address of a new one. */
  from?: string;
}

export const KINDS: Record<Redirect['status'], string> = {
  301: 'Permanent',
  302: 'Temporary',
  303: 'See other',
  307: 'Temporary, forms too',
  308: 'Permanent, forms too',
};

export function RedirectDialog({
  saved,
  from: given,
  onClose,
}: Editing & { onClose: () => void }): ReactNode {
  const isDeveloper = useIsDeveloper();
  const { url: siteUrl } = useWorkspace().site;
  const [from, setFrom] = useState(saved?.from ?? given ?? '');
  const [to, setTo] = useState(saved?.to ?? '');
  const [status, setStatus] = useState(saved?.status ?? 301);
  const [errors, setErrors] = useState<Partial<Record<string, string>>>({});
  const search = useDebounced(to.trim());
  const isTitle = search !== '' && !/^(\/|https?:)/i.test(search);
  const { data: targets = [] } = useApi('GET /link-targets', { search }, { enabled: isTitle });

  async function save(): Promise<string> {
    try {
      const redirect = { from: pathOf(from), to: targetOf(to, siteUrl), status };
      await call('PUT /redirect', { ...redirect, replaces: saved?.from });
    } catch (error) {
      const list = error instanceof ApiError ? error.list : [];
      setErrors(Object.fromEntries(list.map(({ field, message }) => [field, message[0]])));
      throw list.length > 0 ? new Error('The redirect was not saved. Correct the marked address.') : error;
    }
    return 'Redirect saved';
  }

  const editing =
    (set: (text: string) => void) =>
    (text: string): void => {
      set(text);
      setErrors({});
    };
  const kinds = Object.entries(KINDS)
    .filter(([code]) => isDeveloper || Number(code) <= 302 || Number(code) === saved?.status)
    .map(([code, label]) => [code, isDeveloper ? `${label} (${code})` : label] as const);

  return (
    <FormDialog
      title={saved ? 'Edit redirect' : 'New redirect'}
      submit="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <TextField
        label="Old address"
        hint={`Such as /summer-season. It is redirected only while it has no page.${isDeveloper ? ' It may have a :parameter, a query string, or /* at its end.' : ''}`}
        required
        error={errors.from}
        value={from}
        onChange={editing(setFrom)}
      />
      <TextField
        label="Leads to"
        hint="An address on this site or another, or the title of a page to search for"
        required
        autoFocus={given !== undefined}
        error={errors.to}
        value={to}
        onChange={editing(setTo)}
      />
      {isTitle && targets.length > 0 && (
        <ul className="choices" aria-label="Pages on this site">
          {targets.map(({ record, href, text, collectionLabel }) => (
            <li key={record}>
              <button type="button" className="item" onClick={() => editing(setTo)(href)}>
                <span className="grow clipped">{text}</span>
                <span className="note">{collectionLabel}</span>
              </button>
            </li>
          ))}
        </ul>
      )}
      <SelectField
        label="Kind"
        hint="After a permanent redirect, search engines list the new address in place of the old."
        options={kinds}
        value={String(status)}
        onChange={(code) => setStatus(Number(code) as Redirect['status'])}
      />
    </FormDialog>
  );
}

/** People paste whole addresses, and leave out the first slash. */
function pathOf(typed: string): string {
  const path = typed.trim().replace(/^(https?:\/\/|www\.)[^/?#]*/i, '');
  return path.startsWith('/') ? path : `/${path}`;
}

/** An address on this site becomes a path, which outlives a change of domain. */
function targetOf(typed: string, siteUrl: string | null): string {
  const text = typed.trim();
  const url = /^[^\s/:]+\.(?!html?\b|pdf\b|php\b)[a-z]{2,}([/?#]|$)/i.test(text) ? `https://${text}` : text;
  const isOwn =
    URL.canParse(url) && siteUrl !== null && new URL(url).host === new URL(siteUrl, location.href).host;
  return isOwn ? pathOf(url) : url;
}
