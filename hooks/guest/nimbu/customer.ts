import type { Fields } from '../../protocol/messages.ts';
import type { Models } from '../native/data/models.ts';
import type { CloudObject } from '../native/data/object.ts';
import type { Runtime } from '../runtime.ts';

/** `Nimbu.Customer`: the site's members, with the sessions that `/auth` issues. It sets no cookie. */
export function createCustomerClass({ ask, tasks }: Runtime, models: Models): unknown {
  const tokens = new WeakMap<CloudObject, string>();
  /** By request or run, since one process serves many visitors at once. */
  const signedIn = new WeakMap<object, CloudObject>();

  function enter(customer: CloudObject, member: Fields, token: string): CloudObject {
    const task = tasks.current();
    tokens.set(customer.adopt(member), token);
    if (task) signedIn.set(task, customer);
    return customer;
  }

  async function logIn(customer: CloudObject, email: unknown, password: unknown): Promise<CloudObject> {
    if (typeof email !== 'string' || typeof password !== 'string')
      throw refusal(401, 'A login needs an email address and a password, both as text.');
    const session = await ask('members.logIn', { email, password });
    return enter(customer, session.member, session.token);
  }

  async function signUp(customer: CloudObject): Promise<CloudObject> {
    const [email, password] = [customer.get('email'), customer.get('password')];
    // An `id` among a visitor's fields would turn the sign-up into a change of that member's password.
    if (!customer.isNew()) throw refusal(400, 'A customer who has an id cannot sign up.');
    if (![email, password].every((value) => typeof value === 'string' && value !== ''))
      throw refusal(400, 'A sign-up needs an email address and a password, both as text.');
    await customer.save();
    return logIn(customer, email, password);
  }

  function current(): CloudObject | null {
    const task = tasks.current();
    return (task && signedIn.get(task)) ?? null;
  }

  const methods = {
    signUp(this: CloudObject, fields?: Fields) {
      return signUp(this.set(fields ?? {}));
    },
    logIn(this: CloudObject) {
      return logIn(this, this.get('email'), this.get('password'));
    },
    getSessionToken(this: CloudObject) {
      return tokens.get(this);
    },
    authenticated(this: CloudObject) {
      return tokens.has(this);
    },
  };

  const Customer = models.Object.extend('customers', methods, {
    current,
    signUp: (email: unknown, password: unknown, fields?: Fields): Promise<CloudObject> =>
      signUp(new Customer({ ...fields, email, password })),
    logIn: (email: unknown, password: unknown): Promise<CloudObject> =>
      logIn(new Customer(), email, password),
    async become(token: unknown): Promise<CloudObject> {
      const member = typeof token === 'string' && (await ask('members.get', { token }));
      if (!member) throw refusal(401, 'That session has ended, or never existed.');
      return enter(new Customer(), member, token);
    },
    async logOut(): Promise<void> {
      const [task, customer] = [tasks.current(), current()];
      if (!task || !customer) return;
      await ask('members.logOut', { token: tokens.get(customer) ?? '' });
      tokens.delete(customer);
      signedIn.delete(task);
    },
  });
  return Customer;
}

function refusal(status: number, message: string): Error {
  return Object.assign(new Error(message), { status });
}
