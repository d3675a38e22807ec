import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { Link } from 'wouter';

interface Appearance {
  variant?: 'primary' | 'plain' | 'quiet' | 'danger';
  icon?: LucideIcon;
}

type ButtonProps = ComponentProps<'button'> & Appearance & { isBusy?: boolean };

export function Button({
  variant = 'plain',
  icon: Icon,
  isBusy,
  children,
  ...props
}: ButtonProps): ReactNode {
  return (
    <button type="button" className={`button ${variant}`} aria-busy={isBusy} {...props}>
      {isBusy ? <LoaderCircle className="spinning" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({
  label,
  ...props
}: ButtonProps & { label: string; icon: LucideIcon }): ReactNode {
  return <Button className="button quiet square" aria-label={label} title={label} {...props} />;
}

type LinkProps = Appearance & { href: string; children?: ReactNode; label?: string };

/** With a `label`, the button shows only its icon. An absolute `href` opens in a new tab. */
export function LinkButton({ variant = 'plain', icon: Icon, href, label, children }: LinkProps): ReactNode {
  const props = {
    href,
    className: label ? 'button quiet square' : `button ${variant}`,
    'aria-label': label,
    title: label,
  };
  const content = (
    <>
      {Icon && <Icon />}
      {children}
    </>
  );
  if (href.startsWith('/')) return <Link {...props}>{content}</Link>;
  return (
    <a {...props} target="_blank" rel="noreferrer">
      {content}
    </a>
  );
}
