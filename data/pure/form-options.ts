export interface AutoReply {
  subject: string;
  text: string;
}

export interface FormOptions {
  /** A submission needs a solved challenge. */
  proofOfWork: boolean;
  /** The notification's subject, in which `{name}` stands for that field's answer. */
  notifySubject: string | undefined;
  autoReply: AutoReply | undefined;
  /** The retention period. */
  eraseAfterDays: number | undefined;
}

/** Marks a `form` that was stored when all of these keys were the author's own. They apply once it is saved again. */
export const IGNORES_OPTIONS = Symbol('ignores options');

type FormSettings = Readonly<Record<string | symbol, unknown>>;

const EXPECTED: Record<keyof FormOptions, string> = {
  proofOfWork: 'true or false',
  notifySubject: 'text',
  autoReply: 'an object with a "subject" and a "text"',
  eraseAfterDays: 'a whole number, 1 or more',
};

const isText = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

/**
 * Reads the options of a definition's `form` that its schema does not check. Authors may keep keys of their own there,
 * so a value of another type is the author's, and switches nothing on.
 */
export function formOptionsOf(form: FormSettings = {}): FormOptions {
  const {
    proofOfWork,
    notifySubject,
    autoReply,
    eraseAfterDays: days,
  } = form[IGNORES_OPTIONS] ? ({} as FormSettings) : form;
  const { subject, text } = (autoReply ?? {}) as Record<string, unknown>;
  return {
    proofOfWork: proofOfWork === true,
    notifySubject: isText(notifySubject) ? notifySubject : undefined,
    autoReply: isText(subject) && isText(text) ? { subject, text } : undefined,
    eraseAfterDays: typeof days === 'number' && Number.isInteger(days) && days >= 1 ? days : undefined,
  };
}

/** A sentence for each option that is set and does nothing, since its value may be a slip and not the author's own. */
export function formOptionWarnings(form: FormSettings = {}): string[] {
  const options = formOptionsOf(form);
  return (Object.keys(EXPECTED) as (keyof FormOptions)[])
    .filter((name) => form[name] && !options[name])
    .map((name) => `"form.${name}" has no effect, since it is not ${EXPECTED[name]}.`);
}
