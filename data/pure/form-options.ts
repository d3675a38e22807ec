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

const isText = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

/**
 * Reads the options of a definition's `form` that its schema does not check. Authors may keep keys of their own there,
 * so a value of another type is the author's, and switches nothing on.
 */
export function formOptionsOf(form: Readonly<Record<string, unknown>> = {}): FormOptions {
  const { proofOfWork, notifySubject, autoReply, eraseAfterDays: days } = form;
  const { subject, text } = (autoReply ?? {}) as Record<string, unknown>;
  return {
    proofOfWork: proofOfWork === true,
    notifySubject: isText(notifySubject) ? notifySubject : undefined,
    autoReply: isText(subject) && isText(text) ? { subject, text } : undefined,
    eraseAfterDays: typeof days === 'number' && Number.isInteger(days) && days >= 1 ? days : undefined,
  };
}
