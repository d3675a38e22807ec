import { AppError } from '../errors.ts';
import type { Sealer } from '../sites/sealer.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';
import { hashOfRecoveryCode, isTotpCode, newRecoveryCodes, timeStepOf } from './one-time-codes.ts';
import { newToken } from './tokens.ts';

/** With `created`, a new user who is given the address of a removed one does not inherit their second factor. */
interface Owner {
  email: string;
  created: string;
}

interface SecondFactorState {
  isOn: boolean;
  /** Changes when a key is confirmed or reset. A session is valid only in the epoch in which it began. */
  epoch: string | undefined;
}

/** The users' TOTP keys and recovery codes. `audit` is committed with the change. */
export interface SecondFactors {
  stateOf(user: Owner): Promise<SecondFactorState>;
  /** Undefined if it is off. A key is unreadable when the server has lost the secret that encrypted it. */
  describe(user: Owner): Promise<{ recoveryCodesLeft: number; isKeyReadable: boolean } | undefined>;
  /** Keeps a new key until the same session confirms it. A key that is in use goes on working until then. */
  offer(user: Owner, sessionId: string, key: string): Promise<void>;
  confirm(
    user: Owner,
    sessionId: string,
    code: string,
    audit: Write[],
  ): Promise<{ epoch: string; recoveryCodes: string[] }>;
  /** Uses up a TOTP code or a recovery code. Fails with 401 if it is wrong or has been used. */
  redeem(user: Owner, code: string): Promise<void>;
  regenerateRecoveryCodes(user: Owner, audit: Write[]): Promise<string[]>;
  turnOff(user: Owner, audit: Write[]): Promise<void>;
  /** Turns it off and ends the user's sessions, since one may be on the device that was lost. */
  reset(user: Owner, audit: Write[]): Promise<void>;
}

interface Factor {
  sealedKey: string;
  /** The time step of the last code that was accepted. No code of that step or an earlier one is accepted again. */
  lastStep: number;
  recoveryHashes: string[];
}

interface Held {
  epoch?: string;
  factor?: Factor;
  offered?: { sealedKey: string; sessionId: string };
}

interface Entry extends Held {
  /** The email address. */
  _id: string;
  userCreated: string;
}

const UNREADABLE_KEY =
  'The server cannot check codes from your app, because its encryption key has changed. Use a recovery code, or ' +
  `ask the server's administrator to reset your two-factor sign-in, in the admin or by "pagehook user EMAIL --reset-two-factor".`;

export function createSecondFactors(store: Store, sealer: Sealer): SecondFactors {
  const entries = documentsOf<Entry>(store, serverTable('second-factors'));
  const read = async (user: Owner): Promise<Held> => heldBy(user, await entries.get(user.email));

  /** `change` is given the stored version, so of two requests with one code, on any nodes, only one passes its check. */
  async function update(user: Owner, change: (held: Held) => Held, audit: Write[] = []): Promise<void> {
    const write = entries.upserting(user.email, (entry) => ({
      _id: user.email,
      userCreated: user.created,
      ...change(heldBy(user, entry)),
    }));
    await store.write([write, ...audit]);
  }

  function updateFactor(user: Owner, change: (factor: Factor) => Factor, audit?: Write[]): Promise<void> {
    return update(user, (held) => ({ ...held, factor: change(factorIn(held)) }), audit);
  }

  async function redeemTotpCode(user: Owner, code: string): Promise<void> {
    const { sealedKey } = factorIn(await read(user));
    if (!sealer.canOpen(sealedKey)) throw new AppError(409, UNREADABLE_KEY);
    const step = await timeStepOf(sealer.open(sealedKey), code);
    if (step === undefined)
      throw new AppError(401, 'That code is wrong. Enter the one that your app shows now.');
    await updateFactor(user, (factor) => {
      if (step > factor.lastStep) return { ...factor, lastStep: step };
      throw new AppError(401, 'That code has been used. Wait for your app to show the next one.');
    });
  }

  function redeemRecoveryCode(user: Owner, code: string): Promise<void> {
    const used = hashOfRecoveryCode(code);
    return updateFactor(user, (factor) => {
      const recoveryHashes = factor.recoveryHashes.filter((hash) => hash !== used);
      if (recoveryHashes.length < factor.recoveryHashes.length) return { ...factor, recoveryHashes };
      throw new AppError(401, 'That code is wrong, or has been used.');
    });
  }

  return {
    async stateOf(user) {
      const { factor, epoch } = await read(user);
      return { isOn: factor !== undefined, epoch };
    },
    async describe(user) {
      const { factor } = await read(user);
      if (!factor) return undefined;
      return {
        recoveryCodesLeft: factor.recoveryHashes.length,
        isKeyReadable: sealer.canOpen(factor.sealedKey),
      };
    },
    offer(user, sessionId, key) {
      const offered = { sealedKey: sealer.seal(key), sessionId };
      return update(user, (held) => ({ ...held, offered }));
    },
    async confirm(user, sessionId, code, audit) {
      const startAgain = new AppError(409, 'This set-up is no longer open. Start it again.');
      const { offered } = await read(user);
      if (offered?.sessionId !== sessionId || !sealer.canOpen(offered.sealedKey)) throw startAgain;
      const { sealedKey } = offered;
      const lastStep = await timeStepOf(sealer.open(sealedKey), code);
      if (lastStep === undefined)
        throw new AppError(
          400,
          "That code is wrong. Enter the one that your app shows now, and check your device's clock.",
        );

      const epoch = newToken();
      const recoveryCodes = newRecoveryCodes();
      const factor = { sealedKey, lastStep, recoveryHashes: recoveryCodes.map(hashOfRecoveryCode) };
      const activate = (held: Held): Held => {
        if (held.offered?.sealedKey !== sealedKey) throw startAgain;
        return { epoch, factor };
      };
      await update(user, activate, audit);
      return { epoch, recoveryCodes };
    },
    redeem: (user, code) => (isTotpCode(code) ? redeemTotpCode(user, code) : redeemRecoveryCode(user, code)),
    async regenerateRecoveryCodes(user, audit) {
      const codes = newRecoveryCodes();
      await updateFactor(
        user,
        (factor) => ({ ...factor, recoveryHashes: codes.map(hashOfRecoveryCode) }),
        audit,
      );
      return codes;
    },
    turnOff: (user, audit) => update(user, ({ epoch }) => (epoch === undefined ? {} : { epoch }), audit),
    reset(user, audit) {
      const epoch = newToken();
      return update(user, () => ({ epoch }), audit);
    },
  };
}

function heldBy({ created }: Owner, entry: Entry | undefined): Held {
  return entry?.userCreated === created ? entry : {};
}

function factorIn({ factor }: Held): Factor {
  if (factor) return factor;
  throw new AppError(409, 'Two-factor sign-in is off for this account.');
}
