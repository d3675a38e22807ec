import { ArrowLeft } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { Link } from 'wouter';
import { LinkButton } from './button.tsx';

interface ScreenProps {
  title: string;
  /** Shown next to the title, such as a badge or a count. */
  status?: ReactNode;
  actions?: ReactNode;
  /** The URL of the list, for the back link in a narrow window, which hides the list. */
  back?: string;
  children: ReactNode;
}

/** A title bar above the screen's content. */
export function Screen({ title, status, actions, back, children }: ScreenProps): ReactNode {
  useEffect(() => void (document.title = `${title} · Pagehook`), [title]);
  return (
    <div className="screen">
      <div className="screen-head">
        {back && (
          <span className="only-narrow">
            <LinkButton href={back} icon={ArrowLeft} label="Back to the list" />
          </span>
        )}
        <h1>{title}</h1>
        {status}
        <div className="row at-end">{actions}</div>
      </div>
      {children}
    </div>
  );
}

/** A column that scrolls, for cards and forms. */
export function Sheet({ isWide, children }: { isWide?: boolean; children: ReactNode }): ReactNode {
  return (
    <div className="scrolls" tabIndex={0}>
      <div className={isWide ? 'sheet wide' : 'sheet'}>{children}</div>
    </div>
  );
}

interface CardProps {
  title: string;
  about?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Card({ title, about, actions, children }: CardProps): ReactNode {
  return (
    <section className="card stack">
      <div className="card-head">
        <div className="grow">
          <h2>{title}</h2>
          {about && <p className="note">{about}</p>}
        </div>
        {actions}
      </div>
      {children}
    </section>
  );
}

interface TabsProps<Value> {
  label: string;
  tabs: readonly (readonly [Value, text: ReactNode])[];
  value: Value;
}

/** A segmented control that switches between views. */
export function Segments<Value extends string>(
  props: TabsProps<Value> & { onChange: (value: Value) => void },
): ReactNode {
  return (
    <div className="segments" role="group" aria-label={props.label}>
      {props.tabs.map(([value, text]) => (
        <button
          key={value}
          type="button"
          aria-pressed={value === props.value}
          onClick={() => props.onChange(value)}
        >
          {text}
        </button>
      ))}
    </div>
  );
}

/** Tabs that link to related screens. Each tab's value is its `href`. */
export function Tabs({ label, tabs, value }: TabsProps<string>): ReactNode {
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map(([href, text]) => (
        <Link key={href} href={href} aria-current={href === value ? 'page' : undefined}>
          {text}
        </Link>
      ))}
    </nav>
  );
}
