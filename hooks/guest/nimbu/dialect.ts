import type { Fields } from '../../protocol/messages.ts';
import type { Native } from '../native/native.ts';
import type { Runtime } from '../runtime.ts';
import { extendCloud } from './cloud.ts';
import { toCsv } from './csv.ts';
import { createCustomerClass } from './customer.ts';
import { createHttpModule } from './http.ts';
import { jwt } from './jwt.ts';

interface NimbuDialect {
  globals: Fields;
  modules: Record<'csv' | 'mail' | 'jwt' | 'http' | 'site_variables', unknown>;
}

/** Each is the collection of its name in the plural. */
const RESOURCES = ['Product', 'Order', 'Page', 'Role'];

/** Nimbu's names for the native API, and its modules. */
export function createNimbuDialect(runtime: Runtime, native: Native): NimbuDialect {
  const { Cloud, models, sendMail } = native;
  const { site } = runtime;
  extendCloud(runtime, native);

  const has = (name: string): boolean => Object.hasOwn(site.env, name);
  const env = {
    has,
    get: (name: string) => (has(name) ? site.env[name] : undefined),
    keys: () => Object.keys(site.env),
  };
  const variable = (name: string): unknown =>
    Object.hasOwn(site.settings, name) ? site.settings[name] : env.get(name);

  const resources = RESOURCES.map((name) => [name, models.Object.extend(`${name.toLowerCase()}s`)] as const);
  const modules = {
    csv: { to_csv: toCsv },
    mail: { send: sendMail },
    jwt,
    http: createHttpModule(),
    site_variables: { variable },
  };

  const Nimbu = {
    Cloud,
    Object: Cloud.Object,
    Query: Cloud.Query,
    Site: { env, subdomain: site.name },
    Customer: createCustomerClass(runtime, models),
    ...Object.fromEntries(resources),
  };
  return { globals: { Nimbu, Mail: modules.mail, HTTP: modules.http, jwt }, modules };
}
