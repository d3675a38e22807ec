/** A failure as nodemailer reports it. */
export interface SmtpError extends Error {
  code?: string;
  responseCode?: number;
  response?: string;
  recipient?: string;
  /** Set where the server accepted no recipient. */
  rejectedErrors?: SmtpError[];
}

export interface Refusal {
  recipient: string;
  /** The server's reply. */
  reason: string;
}

/** The progress of a mail's run: what has become of each recipient so far. */
export interface Recipients {
  accepted?: string[];
  refused?: Refusal[];
  /** Those that are left to try. Absent before the first attempt, when that is all of them. */
  putOff?: string[];
  /** Attempts in a row in which the server accepted nobody. */
  fruitless?: number;
}

/** The server's answers to the recipients of one attempt. */
export interface Replies {
  accepted: string[];
  errors: SmtpError[];
}

const MAX_FRUITLESS_FOR_552 = 3;

/** A wrong password is a 5xx too, but the operator can mend that. */
export function isPermanent({ code = '', responseCode = 0 }: SmtpError): boolean {
  return responseCode >= 500 && responseCode !== 530 && ['EENVELOPE', 'EMESSAGE'].includes(code);
}

/**
 * A 552 to a recipient is temporary, since servers use it for "too many recipients" (RFC 5321, 4.5.3.1.10).
 * They use it for a full mailbox too, which shows when it keeps coming though nobody else is accepted.
 */
export function afterAttempt(before: Recipients, { accepted, errors }: Replies): Required<Recipients> {
  const fruitless = accepted.length > 0 ? 0 : (before.fruitless ?? 0) + 1;
  const isFinal = (error: SmtpError): boolean =>
    error.responseCode === 552 ? fruitless >= MAX_FRUITLESS_FOR_552 : isPermanent(error);
  return {
    accepted: [...(before.accepted ?? []), ...accepted],
    refused: [...(before.refused ?? []), ...errors.filter(isFinal).map(refusalOf)],
    putOff: errors.filter((error) => !isFinal(error)).flatMap(({ recipient }) => recipient ?? []),
    fruitless,
  };
}

export function refusalOf({ recipient = '', response, message }: SmtpError): Refusal {
  return { recipient, reason: response ?? message };
}

export function describeRefusals(refusals: readonly Refusal[]): string {
  return refusals.map(({ recipient, reason }) => `${recipient} (${reason})`).join(', ');
}
