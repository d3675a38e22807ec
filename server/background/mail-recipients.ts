/** A failure as nodemailer reports it. */
export interface SmtpError extends Error {
  code?: string;
  responseCode?: number;
  response?: string;
  recipient?: string;
  /** Set when the server accepted no recipient. */
  rejectedErrors?: SmtpError[];
}

export interface Refusal {
  recipient: string;
  /** The server's reply. */
  reason: string;
}

/** The stored progress of a mail's run: the result for each recipient so far. */
export interface Recipients {
  accepted?: string[];
  refused?: Refusal[];
  /** The deferred recipients. Absent before the first attempt, which goes to all of them. */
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

/** A wrong SMTP password is a 5xx too, but the operator can fix that, so it is retried. */
export function isPermanent({ code = '', responseCode = 0 }: SmtpError): boolean {
  return responseCode >= 500 && responseCode !== 530 && ['EENVELOPE', 'EMESSAGE'].includes(code);
}

/**
 * A 552 reply for a recipient is temporary, since servers use it for "too many recipients" (RFC 5321, 4.5.3.1.10). They
 * also use it for a full mailbox, so it becomes permanent after several attempts in which nobody was accepted.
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
