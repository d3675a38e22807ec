import type { Fields } from '../../../protocol/messages.ts';
import type { Runtime } from '../../runtime.ts';
import type { Database } from './db.ts';
import { CloudObject } from './object.ts';
import { CloudQuery } from './query.ts';

type ObjectClass = { new (attributes?: Fields): CloudObject; className: string };

export interface Models {
  Object: {
    new (className: string, attributes?: Fields): CloudObject;
    prototype: CloudObject;
    extend(className: string, methods?: Fields, statics?: Fields): ObjectClass;
  } & Pick<Pagehook.ObjectClass, 'saveAll' | 'destroyAll'>;
  Query: {
    new (collection: string | { className: string }): CloudQuery;
    or(...queries: CloudQuery[]): CloudQuery;
  };
  /** An Object of the class that `extend` made for the collection, if it did. */
  objectOf: (className: string) => CloudObject;
}

/** `Cloud.Object` and `Cloud.Query`, bound to this site. */
export function createModels(runtime: Runtime, database: Database): Models {
  const extended = new Map<string, ObjectClass>();

  function objectOf(className: string): CloudObject {
    const Extended = extended.get(className);
    return Extended ? new Extended() : new SiteObject(className);
  }

  class SiteObject extends CloudObject {
    protected get database(): Database {
      return database;
    }

    protected make(className: string): CloudObject {
      return objectOf(className);
    }

    async fetch({ include = [] }: { include?: string | string[] } = {}): Promise<this> {
      return this.become(await new SiteQuery(this.className).include(include).get(this.id));
    }

    static extend(
      named: string | (Fields & { className: string }),
      methods?: Fields,
      statics?: Fields,
    ): ObjectClass {
      const { className, ...own } = typeof named === 'string' ? { ...methods, className: named } : named;
      class Extended extends SiteObject {
        static readonly className = className;
        constructor(attributes?: Fields) {
          super(className, attributes);
          (own as { initialize?: (attributes?: Fields) => void }).initialize?.call(this, attributes);
        }
      }
      Object.assign(Extended.prototype, own);
      extended.set(className, Extended);
      return Object.assign(Extended, typeof named === 'string' ? statics : methods);
    }

    static async saveAll<T extends Pagehook.Entry<unknown>>(objects: T[]): Promise<T[]> {
      for (const object of objects) await object.save();
      return objects;
    }

    static async destroyAll<T extends Pagehook.Entry<unknown>>(objects: T[]): Promise<T[]> {
      for (const object of objects) await object.destroy();
      return objects;
    }
  }

  class SiteQuery extends CloudQuery {
    protected get runtime(): Runtime {
      return runtime;
    }

    protected makeObject(className: string): CloudObject {
      return objectOf(className);
    }

    protected makeQuery(className: string): CloudQuery {
      return new SiteQuery(className);
    }

    static or(...given: (CloudQuery | CloudQuery[])[]): CloudQuery {
      const queries = given.flat();
      const [className, ...others] = new Set(queries.map((query) => query.className));
      if (className === undefined || others.length > 0)
        throw new TypeError('Query.or takes queries of one collection.');
      return new SiteQuery(className).anyOf(queries);
    }
  }

  return { Object: SiteObject, Query: SiteQuery, objectOf };
}
