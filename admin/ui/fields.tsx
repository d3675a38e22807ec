import { Search } from 'lucide-react';
import { useId, type ComponentProps, type ReactNode } from 'react';

export interface Labelled {
  label: string;
  hint?: ReactNode;
  error?: string | undefined;
  /** Hides the label visually, for a table row whose column heading already shows it. */
  hidesLabel?: boolean;
}

interface ControlAttributes {
  id: string;
  'aria-describedby': string | undefined;
  'aria-invalid': boolean;
}

/** A label, a hint and an error around any control. */
export function Field({
  label,
  hint,
  error,
  hidesLabel,
  children,
}: Labelled & { children: (attributes: ControlAttributes) => ReactNode }): ReactNode {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className="field">
      <label htmlFor={id} className={hidesLabel ? 'visually-hidden' : undefined}>
        {label}
      </label>
      {children({
        id,
        'aria-describedby': note ? `${id}note` : undefined,
        'aria-invalid': error !== undefined,
      })}
      <Notes id={`${id}note`} {...{ error, hint }} />
    </div>
  );
}

/** The hint stays beside an error, since it often says how to put it right. */
export function Notes({ id, error, hint }: Pick<Labelled, 'error' | 'hint'> & { id?: string }): ReactNode {
  return (
    (error ?? hint) && (
      <div id={id}>
        {error && <p className="note error">{error}</p>}
        {hint && <p className="note">{hint}</p>}
      </div>
    )
  );
}

type Props<Tag extends 'input' | 'textarea' | 'select', Value = string> = Labelled &
  Omit<ComponentProps<Tag>, 'value' | 'onChange'> & { value: Value; onChange: (value: Value) => void };

export function TextField({ label, hint, error, hidesLabel, onChange, ...props }: Props<'input'>): ReactNode {
  return (
    <Field {...{ label, hint, error, hidesLabel }}>
      {(attributes) => (
        <input
          autoComplete="off"
          {...attributes}
          {...props}
          onChange={({ target }) => onChange(target.value)}
        />
      )}
    </Field>
  );
}

export function TextArea({
  label,
  hint,
  error,
  hidesLabel,
  onChange,
  ...props
}: Props<'textarea'>): ReactNode {
  return (
    <Field {...{ label, hint, error, hidesLabel }}>
      {(attributes) => (
        <textarea {...attributes} {...props} onChange={({ target }) => onChange(target.value)} />
      )}
    </Field>
  );
}

type SelectProps<Value> = Props<'select', Value> & {
  options: readonly (Value | readonly [Value, text: string])[];
};

export function SelectField<Value extends string>(all: SelectProps<Value>): ReactNode {
  const { label, hint, error, hidesLabel, onChange, options, ...props } = all;
  const pairs = options.map((option) => (typeof option === 'string' ? ([option, option] as const) : option));
  // A value that is not among the options is added, so that the select does not appear to have the first option.
  if (!pairs.some(([value]) => value === props.value)) pairs.unshift([props.value, props.value]);
  return (
    <Field {...{ label, hint, error, hidesLabel }}>
      {(attributes) => (
        <select {...attributes} {...props} onChange={({ target }) => onChange(target.value as Value)}>
          {pairs.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Checkbox({
  label,
  hidesLabel,
  value,
  onChange,
  disabled,
  title,
}: Props<'input', boolean>): ReactNode {
  return (
    <label className="checkbox" title={title}>
      <input
        type="checkbox"
        checked={value}
        disabled={disabled}
        onChange={({ target }) => onChange(target.checked)}
      />
      <span className={hidesLabel ? 'visually-hidden' : undefined}>{label}</span>
    </label>
  );
}

export function SearchField({ label, value, onChange }: Props<'input'>): ReactNode {
  return (
    <div className="search">
      <Search />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={value}
        onChange={({ target }) => onChange(target.value)}
      />
    </div>
  );
}
