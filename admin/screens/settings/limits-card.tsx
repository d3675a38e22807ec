import type { ReactNode } from 'react';
import { TextField } from '../../ui/fields.tsx';
import { formatCount, formatDuration } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';

type Limits = Record<string, number>;

interface Props {
  defaults: Limits;
  limits: Limits;
  onChange: (limits: Limits) => void;
}

const MB = 1024 * 1024;

/** These two are choices that any site makes, so they have labels and a card of their own. */
const HISTORY_LIMITS = new Map([
  ['historyVersions', 'Versions kept of each record'],
  ['keepTrashDays', 'Days that deleted records stay in the trash'],
]);

export function HistoryCard(props: Props): ReactNode {
  return (
    <Card
      title="History and trash"
      about="Whatever is older is erased for good. Leave one empty to use its default."
    >
      <div className="columns">
        {[...HISTORY_LIMITS].map(([name, label]) => (
          <LimitField key={name} {...props} name={name} label={label} />
        ))}
      </div>
    </Card>
  );
}

export function LimitsCard(props: Props): ReactNode {
  const names = Object.keys(props.defaults).filter((name) => !HISTORY_LIMITS.has(name));
  return (
    <Card
      title="Limits"
      about="An error names the limit that was exceeded. Leave a limit empty to use its default."
    >
      <div className="columns">
        {names.map((name) => (
          <LimitField key={name} {...props} name={name} label={name} />
        ))}
      </div>
    </Card>
  );
}

function LimitField({
  name,
  label,
  defaults,
  limits,
  onChange,
}: Props & { name: string; label: string }): ReactNode {
  const { [name]: value, ...others } = limits;
  return (
    <TextField
      label={label}
      type="number"
      min={1}
      placeholder={String(defaults[name])}
      hint={formatLimit(name, value ?? defaults[name] ?? 0)}
      value={String(value ?? '')}
      onChange={(text) => onChange(text === '' ? others : { ...limits, [name]: Number(text) })}
    />
  );
}

function formatLimit(name: string, value: number): string | undefined {
  if (name.endsWith('Bytes')) return `${formatCount(value / MB)} MB`;
  return name.endsWith('Ms') && value >= 1000 ? formatDuration(value) : undefined;
}
