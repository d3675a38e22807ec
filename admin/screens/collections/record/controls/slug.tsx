import type { ReactNode } from 'react';
import type { JsonObject } from '../../../../../data/json.ts';
import { useApi } from '../../../../api/hooks.ts';
import { useWorkspace } from '../../../../shell/workspace.ts';
import { useDebounced } from '../../../../state/use-debounced.ts';
import { TextField } from '../../../../ui/fields.tsx';
import type { Collection } from '../../collection.ts';
import { useRecordForm } from '../form-context.ts';
import { own } from '../values.ts';
import { textOf, type ControlProps } from './control.ts';

/** No slug is made from more of a text than this, and the text travels in a URL. */
const MAX_SENT_LENGTH = 200;

/** A slug, with the address that the record will get from it. The server works that out, as it does on saving. */
export function Slug({ label, field, path, value, error, hint, onChange }: ControlProps): ReactNode {
  const { collection, id, record } = useRecordForm();
  const { site } = useWorkspace();
  const sent = useDebounced(JSON.stringify(addressPartsOf(collection, record, path)));
  const { data } = useApi(
    'GET /record/address',
    { collection: collection.name, id, field: path, fields: JSON.parse(sent) as JsonObject },
    { keepsPreviousData: true },
  );
  const source = own(collection.fields, field.from ?? '');
  const text = textOf(value);
  const host = site.url === null ? '' : new URL(site.url).host;

  return (
    <TextField
      {...{ label, error, onChange }}
      value={text}
      placeholder={data?.slug}
      required={field.required && !source}
      spellCheck={false}
      autoCapitalize="none"
      hint={
        <>
          {data?.slug && (
            <span className="address">
              {data.address === null ? 'It is saved as ' : 'Address: '}
              <strong>{data.address === null ? data.slug : host + readable(data.address)}</strong>{' '}
              {data.isLive && site.url !== null && (
                <a href={`${site.url}${data.address}`} target="_blank" rel="noreferrer">
                  View on the site
                </a>
              )}
            </span>
          )}
          {data?.isTaken && !error && <span className="error">This is already in use. Choose another. </span>}
          {text === '' && source && `Left empty, it is made from ${source.label}. `}
          {hint}
        </>
      }
    />
  );
}

/** Only the values that the address depends on, so that typing elsewhere makes no request. */
function addressPartsOf(
  { url, fields, locales }: Collection,
  record: JsonObject,
  slugName: string,
): JsonObject {
  const names = [
    slugName,
    ...(locales ? ['_locale'] : []),
    ...Object.keys(record).filter((name) => url?.includes(`:${name}`)),
  ];
  const sources = Object.values(fields).flatMap(({ from }) => from ?? []);
  return Object.fromEntries(
    [...names, ...sources].map((name) => [
      name,
      textOf([own(record, name)].flat()[0]).slice(0, MAX_SENT_LENGTH),
    ]),
  );
}

/** Letters of other scripts are shown as they are, as a browser's address bar does. */
function readable(address: string): string {
  try {
    return decodeURI(address);
  } catch {
    return address;
  }
}
