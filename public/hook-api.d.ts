// The hook API. Pagehook's own implementation is type-checked against these declarations.

/** The records of each collection, by its name. `pagehook types` fills it. */
interface PagehookCollections {}

declare namespace Pagehook {
  /** Data that no schema describes: as unchecked as what `JSON.parse` returns. */
  type Data = ReturnType<typeof JSON.parse>;
  type Fields = Record<string, Data>;
  /** A Buffer, where Node's types are installed. */
  type Bytes = typeof globalThis extends { Buffer: { alloc(size: number): infer B } } ? B : Uint8Array;
  /** Milliseconds, or text such as `30m` or `2 days`. */
  type Duration = number | string;
  type List = string | string[];
  /** A collection's name. Declared collections are suggested, and any other name is accepted. */
  type Name = keyof PagehookCollections | (string & {});
  type RecordOf<N> = N extends keyof PagehookCollections ? PagehookCollections[N] : Fields & { _id: string };
  type Field<N> = (keyof RecordOf<N> & string) | (string & {});
  type FieldList<N> = (Field<N> | Field<N>[])[];
  type Named<Names extends string, T> = Record<Names, T>;

  // Objects and queries

  /** A `Cloud.Object`: a record that tracks its changes, and saves only those. */
  interface Entry<N = string> {
    /** The record's id. A new Object has none until it is saved: see `isNew`. */
    id: string;
    /** The name of its collection. */
    readonly className: N;
    readonly createdAt: Date | undefined;
    readonly updatedAt: Date | undefined;

    /**
     * Returns a field's value. A lookup is returned as Objects, and a date field as a Date.
     * @example
     * const title = post.get('title');
     */
    get(field: Field<N>): Data;

    /**
     * Tells whether a field has a value other than null.
     * @example
     * if (!post.has('slug')) post.set('slug', 'untitled');
     */
    has(field: Field<N>): boolean;

    /**
     * Sets one field or several, to be stored by `save`. An Object is stored as a reference.
     * @example
     * post.set('title', 'First Flush').set({ draft: false });
     */
    set(...change: [field: Field<N>, value: unknown] | [fields: Fields]): this;

    /**
     * Removes a field at the next `save`.
     * @example
     * await post.unset('summary').save();
     */
    unset(field: Field<N>): this;

    /**
     * Adds to a number (1 by default). The next `save` applies this atomically.
     * @example
     * await post.increment('views').save();
     */
    increment(field: Field<N>, amount?: number): this;

    /**
     * Tells whether a field, or any field, differs from the stored record.
     * @example
     * if (post.hasChanged('title')) post.unset('slug');
     */
    hasChanged(field?: Field<N>): boolean;

    /**
     * Returns the new values of the changed fields, or false if nothing has changed.
     * @example
     * const changed = Object.keys(post.changedAttributes() || {});
     */
    changedAttributes(): Fields | false;

    /**
     * Returns the value that a field had before the change.
     * @example
     * const oldTitle = post.previous('title');
     */
    previous(field: Field<N>): Data;

    /**
     * Returns all fields as they were before the change.
     * @example
     * const { title } = post.previousAttributes();
     */
    previousAttributes(): Fields;

    /**
     * Tells whether the Object has yet to be saved for the first time.
     * @example
     * if (post.isNew()) post.set('draft', true);
     */
    isNew(): boolean;

    /**
     * Stores the changes. A refused write rejects with `status`, and with `list` for errors by field.
     * @example
     * await post.save({ draft: false });
     */
    save(fields?: Fields): Promise<this>;

    /**
     * Sets one field, and stores the changes.
     * @example
     * await post.save('draft', false);
     */
    save(field: Field<N>, value: unknown): Promise<this>;

    /**
     * Reloads the record. `include` also loads the records that it refers to.
     * @example
     * await post.fetch({ include: 'author' });
     */
    fetch(options?: { include?: List }): Promise<this>;

    /**
     * Deletes the record.
     * @example
     * await post.destroy();
     */
    destroy(): Promise<this>;

    /**
     * Returns the fields, with `id`, `created_at` and `updated_at`.
     * @example
     * res.render('post', post.toJSON());
     */
    toJSON(): Fields;
  }

  /** An array of Objects that can load itself. */
  interface EntryList<N> extends Array<Entry<N>> {
    /** The list itself. */
    models: Entry<N>[];

    /**
     * Runs the query, and replaces the list's contents with its matches.
     * @example
     * const all = await query.collection().fetch();
     */
    fetch(): Promise<this>;

    /**
     * Returns the Object in the list that has this id.
     * @example
     * const chosen = posts.get(req.params.id);
     */
    get(id: string): Entry<N> | undefined;

    /**
     * Returns one field of each Object.
     * @example
     * const titles = posts.pluck('title');
     */
    pluck(field: Field<N>): Data[];

    /**
     * Returns the first Object.
     * @example
     * const title = posts.first()?.get('title');
     */
    first(): Entry<N> | undefined;

    /**
     * Returns the last Object.
     * @example
     * const title = posts.last()?.get('title');
     */
    last(): Entry<N> | undefined;

    /**
     * Calls a function for each Object, without awaiting it.
     * @example
     * posts.each((post, index) => post.set('position', index));
     */
    each(visit: (entry: Entry<N>, index: number) => unknown): void;

    /**
     * Returns the number of Objects.
     * @example
     * res.json({ count: posts.size() });
     */
    size(): number;

    /**
     * Tells whether the list has no Objects.
     * @example
     * if (posts.isEmpty()) res.error(404, 'There are no posts.');
     */
    isEmpty(): boolean;

    /**
     * Returns each Object as plain data.
     * @example
     * res.render('blog', { posts: posts.toJSON() });
     */
    toJSON(): Fields[];
  }

  type Comparison = 'equalTo' | 'notEqualTo' | `${'greater' | 'less'}Than${'' | 'OrEqualTo'}`;
  type Ordering = 'ascending' | 'descending' | 'addAscending' | 'addDescending';

  /** A chainable query. All its conditions must hold, and a value is never read as an operator. */
  interface Query<N = string> {
    /**
     * Matches records whose field equals the value. `undefined` matches nothing.
     * @example
     * query.equalTo('slug', req.params.slug);
     */
    equalTo(field: Field<N>, value: unknown): Query<N>;

    /**
     * Matches records whose field differs from the value.
     * @example
     * query.notEqualTo('draft', true);
     */
    notEqualTo(field: Field<N>, value: unknown): Query<N>;

    /**
     * Matches records whose field is greater than the value.
     * @example
     * query.greaterThan('views', 100);
     */
    greaterThan(field: Field<N>, value: unknown): Query<N>;

    /**
     * Matches records whose field is at least the value.
     * @example
     * query.greaterThanOrEqualTo('date', new Date('2030-01-01'));
     */
    greaterThanOrEqualTo(field: Field<N>, value: unknown): Query<N>;

    /**
     * Matches records whose field is less than the value.
     * @example
     * query.lessThan('views', 100);
     */
    lessThan(field: Field<N>, value: unknown): Query<N>;

    /**
     * Matches records whose field is at most the value.
     * @example
     * query.lessThanOrEqualTo('date', new Date());
     */
    lessThanOrEqualTo(field: Field<N>, value: unknown): Query<N>;

    /**
     * Matches records whose field equals one of the values.
     * @example
     * query.containedIn('state', ['draft', 'review']);
     */
    containedIn(field: Field<N>, values: readonly unknown[]): Query<N>;

    /**
     * Matches records whose field equals none of the values.
     * @example
     * query.notContainedIn('state', ['draft', 'review']);
     */
    notContainedIn(field: Field<N>, values: readonly unknown[]): Query<N>;

    /**
     * Matches records whose list field holds all of the values.
     * @example
     * query.containsAll('tags', ['tea', 'green']);
     */
    containsAll(field: Field<N>, values: readonly unknown[]): Query<N>;

    /**
     * Matches records that have the field.
     * @example
     * query.exists('cover');
     */
    exists(field: Field<N>): Query<N>;

    /**
     * Matches records that lack the field.
     * @example
     * query.doesNotExist('cover');
     */
    doesNotExist(field: Field<N>): Query<N>;

    /**
     * Matches records whose field contains the text, in the same case.
     * @example
     * query.contains('title', 'Flush');
     */
    contains(field: Field<N>, text: string): Query<N>;

    /**
     * Matches records whose field starts with the text.
     * @example
     * query.startsWith('slug', 'tea-');
     */
    startsWith(field: Field<N>, text: string): Query<N>;

    /**
     * Matches records whose field ends with the text.
     * @example
     * query.endsWith('email', '.example');
     */
    endsWith(field: Field<N>, text: string): Query<N>;

    /**
     * Matches a field against a regular expression, which may have no look-around or back-references.
     * @example
     * query.matches('title', /^(green|black) tea/i);
     */
    matches(field: Field<N>, pattern: string | RegExp, flags?: string): Query<N>;

    /**
     * Searches for words in the whole record, or in one field.
     * @example
     * query.search('title', 'green tea');
     */
    search(...terms: [words: string] | [field: Field<N>, words: string]): Query<N>;

    /**
     * Sorts in ascending order, replacing any earlier order.
     * @example
     * query.ascending('title');
     */
    ascending(...fields: FieldList<N>): Query<N>;

    /**
     * Sorts in descending order, replacing any earlier order.
     * @example
     * query.descending('created_at');
     */
    descending(...fields: FieldList<N>): Query<N>;

    /**
     * Adds an ascending sort key, to break ties.
     * @example
     * query.descending('date').addAscending('title');
     */
    addAscending(...fields: FieldList<N>): Query<N>;

    /**
     * Adds a descending sort key, to break ties.
     * @example
     * query.ascending('category').addDescending('date');
     */
    addDescending(...fields: FieldList<N>): Query<N>;

    /**
     * Also loads the records that these fields refer to. A dotted path goes deeper.
     * @example
     * query.include('author.company');
     */
    include(...fields: FieldList<N>): Query<N>;

    /**
     * Loads only these fields.
     * @example
     * query.only('title', 'slug');
     */
    only(...fields: FieldList<N>): Query<N>;

    /**
     * Sets the page size, which is 30 by default.
     * @example
     * query.limit(10);
     */
    limit(count: number): Query<N>;

    /**
     * The same as `limit`.
     * @example
     * query.per(10).page(2);
     */
    per(count: number): Query<N>;

    /**
     * Skips this many matches.
     * @example
     * query.skip(20);
     */
    skip(count: number): Query<N>;

    /**
     * Selects a page of matches, counted from 1.
     * @example
     * query.limit(10).page(Number(req.params.page ?? 1));
     */
    page(number: number): Query<N>;

    /**
     * Returns one page of matches.
     * @example
     * res.json(await query.descending('date').find());
     */
    find(): Promise<Entry<N>[]>;

    /**
     * Returns every match, whatever the limit. For large collections, prefer `each`.
     * @example
     * const drafts = await query.equalTo('draft', true).findAll();
     */
    findAll(): Promise<Entry<N>[]>;

    /**
     * Returns the first match, or undefined.
     * @example
     * const newest = await query.descending('date').first();
     */
    first(): Promise<Entry<N> | undefined>;

    /**
     * Returns the match that has this id, or rejects with a `NotFoundError`.
     * @example
     * res.json(await query.get(req.params.id));
     */
    get(id: string): Promise<Entry<N>>;

    /**
     * Counts the matches, ignoring `limit` and `skip`.
     * @example
     * const drafts = await query.equalTo('draft', true).count();
     */
    count(): Promise<number>;

    /**
     * Awaits a function for each match in turn, without holding them all in memory.
     * @example
     * await query.each((post) => post.save({ views: 0 }));
     */
    each(visit: (entry: Entry<N>) => unknown): Promise<void>;

    /**
     * Awaits a function for each batch of matches (100 by default).
     * @example
     * await query.eachBatch((batch) => Cloud.Object.destroyAll(batch), { batchSize: 50 });
     */
    eachBatch(visit: (entries: Entry<N>[]) => unknown, options?: { batchSize?: number }): Promise<void>;

    /**
     * Returns an empty list, which its `fetch` fills with the matches.
     * @example
     * const titles = (await query.collection().fetch()).pluck('title');
     */
    collection(): EntryList<N>;
  }

  type EntryClass<N> = { new (fields?: Fields): Entry<N>; className: N };

  interface ObjectClass {
    /**
     * Creates an Object. With `id` among the fields, it stands for the stored record that has that id.
     * @example
     * await new Cloud.Object('posts', { title: 'First Flush' }).save();
     */
    new <N extends Name>(collection: N, fields?: Fields): Entry<N>;

    /**
     * Creates a class for a collection's Objects, which its queries then return.
     * @example
     * const Post = Cloud.Object.extend('posts');
     * await new Post({ title: 'First Flush' }).save();
     */
    extend<N extends Name>(collection: N, methods?: Fields, statics?: Fields): EntryClass<N>;

    /**
     * Saves the Objects one after another. For a transaction, use `Cloud.db.batch`.
     * @example
     * await Cloud.Object.saveAll(posts.map((post) => post.set('draft', false)));
     */
    saveAll<T extends Entry<unknown>>(entries: T[]): Promise<T[]>;

    /**
     * Deletes the Objects one after another.
     * @example
     * await Cloud.Object.destroyAll(await query.equalTo('draft', true).find());
     */
    destroyAll<T extends Entry<unknown>>(entries: T[]): Promise<T[]>;
  }

  interface QueryClass {
    /**
     * Starts a query on a collection.
     * @example
     * const drafts = await new Cloud.Query('posts').equalTo('draft', true).find();
     */
    new <N extends Name>(collection: N | EntryClass<N>): Query<N>;

    /**
     * Matches the records that any of these queries matches. They must be of one collection.
     * @example
     * Cloud.Query.or(new Cloud.Query('posts').exists('cover'), new Cloud.Query('posts').exists('video'));
     */
    or<N>(...queries: Query<N>[]): Query<N>;
  }

  // Drafts, history and trash

  type Paging = { skip?: number; max?: number };
  /** The call fails with the status 412 unless this is still the `_version`. */
  type IfVersion = { ifVersion?: number };
  /** `at` schedules the action. Text without an offset is in the site's time zone. */
  type Timing = IfVersion & { at?: Date | string };
  type ScheduledAction = 'publish' | 'unpublish';
  /** `_id` is the record's. `error` says why it failed, and is null while it waits. */
  type RecordSchedule = {
    _id: string;
    action: ScheduledAction;
    at: string;
    by: string;
    error: string | null;
  };
  /** A record as it is stored. Any field may be missing, and lookups are ids. */
  type Snapshot<N> = { _id: string; _version: number } & {
    [Key in keyof RecordOf<N>]?: NonNullable<RecordOf<N>[Key]> extends { _id: string }[]
      ? string[] | (unknown extends RecordOf<N>[Key] ? Data : never)
      : RecordOf<N>[Key];
  };
  type DraftState = {
    status: 'draft' | 'changed' | 'scheduled';
    publishedVersion: number | null;
    isOutdated: boolean;
    conflicts: string[];
    schedules: RecordSchedule[];
  };
  type Draft<N> = Snapshot<N> & { _draft: DraftState };
  /** The published record, or the draft where the call leaves only that. */
  type RecordOrDraft<N> = Snapshot<N> & { _draft?: DraftState };
  type Version<N> = { version: number; at: string; by: string; record: Snapshot<N> };
  type Trashed<N> = Snapshot<N> & {
    _trash: {
      at: string;
      by: string;
      wasPublished: boolean;
      deletedWith: { collection: string; id: string } | null;
    };
  };

  /** The drafts of a collection that has `"drafts": true`. */
  interface Drafts {
    /**
     * Creates the draft of a new record. It need not be complete.
     * @example
     * const { _id } = await Cloud.drafts.create('posts', { title: 'Second Flush' });
     */
    create<N extends Name>(collection: N, fields: Fields): Promise<Draft<N>>;

    /**
     * Updates a draft. If there is none, it starts one from the published record.
     * @example
     * await Cloud.drafts.update('posts', req.params.id, { title: 'Autumn Flush' });
     */
    update<N extends Name>(collection: N, id: string, change: Fields, options?: IfVersion): Promise<Draft<N>>;

    /**
     * Returns a draft, or rejects with a `NotFoundError`.
     * @example
     * const { title } = await Cloud.drafts.get('posts', req.params.id);
     */
    get<N extends Name>(collection: N, id: string): Promise<Draft<N>>;

    /**
     * Lists the drafts, the last saved first.
     * @example
     * const drafts = await Cloud.drafts.list('posts', { max: 10 });
     */
    list<N extends Name>(collection: N, paging?: Paging): Promise<Draft<N>[]>;

    /**
     * Discards a draft, and leaves the published record as it is.
     * @example
     * await Cloud.drafts.discard('posts', req.params.id);
     */
    discard(collection: Name, id: string, options?: IfVersion): Promise<void>;

    /**
     * Validates a draft, and publishes it now or at a time.
     * @example
     * await Cloud.drafts.publish('posts', req.params.id, { at: '2030-01-31T09:00' });
     */
    publish<N extends Name>(
      collection: N,
      id: string,
      options?: Timing & { publishedVersion?: number },
    ): Promise<RecordOrDraft<N>>;

    /**
     * Makes a link at which anyone sees the site with this draft in place. It is a path if the site has no domain.
     * @example
     * const { url } = await Cloud.drafts.preview('posts', req.params.id);
     */
    preview(collection: Name, id: string): Promise<{ url: string }>;

    /**
     * Turns a record back into a draft, now or at a time.
     * @example
     * await Cloud.drafts.unpublish('posts', req.params.id);
     */
    unpublish<N extends Name>(collection: N, id: string, options?: Timing): Promise<Draft<N>>;

    /**
     * Lists what is scheduled or has failed, the earliest first.
     * @example
     * const failed = (await Cloud.drafts.schedules('posts')).filter(({ error }) => error);
     */
    schedules(collection: Name, paging?: Paging): Promise<RecordSchedule[]>;

    /**
     * Cancels a schedule. The action defaults to `publish`.
     * @example
     * await Cloud.drafts.cancel('posts', req.params.id, 'unpublish');
     */
    cancel(collection: Name, id: string, action?: ScheduledAction): Promise<void>;
  }

  /** The versions of a record. */
  interface History {
    /**
     * Lists the versions, the current one first.
     * @example
     * const [current, previous] = await Cloud.history.list('posts', req.params.id);
     */
    list<N extends Name>(collection: N, id: string, paging?: Paging): Promise<Version<N>[]>;

    /**
     * Writes a version again, as a new one.
     * @example
     * await Cloud.history.restore('posts', req.params.id, 3);
     */
    restore<N extends Name>(
      collection: N,
      id: string,
      version: number,
      options?: IfVersion,
    ): Promise<RecordOrDraft<N>>;
  }

  /** Deleted records. */
  interface Trash {
    /**
     * Lists the deleted records, the latest first.
     * @example
     * const deleted = await Cloud.trash.list('posts');
     */
    list<N extends Name>(collection: N, paging?: Paging): Promise<Trashed<N>[]>;

    /**
     * Brings a record back, with its id and its children.
     * @example
     * await Cloud.trash.restore('posts', req.params.id);
     */
    restore<N extends Name>(collection: N, id: string): Promise<RecordOrDraft<N>>;

    /**
     * Erases a deleted record for good, with its history.
     * @example
     * await Cloud.trash.erase('posts', req.params.id);
     */
    erase(collection: Name, id: string): Promise<void>;
  }

  // Plain records and key-values

  /** A stream of results, which are read in batches as they are consumed. */
  interface Results<T> extends AsyncIterable<T> {
    /**
     * Reads all results into an array.
     * @example
     * const records = await Cloud.db.find('posts').toArray();
     */
    toArray(): Promise<T[]>;

    /**
     * Awaits a function for each result in turn.
     * @example
     * await Cloud.db.find('posts').forEach((record) => res.write(record._id));
     */
    forEach(visit: (item: T) => unknown): Promise<void>;

    /**
     * Listens for each result.
     * @example
     * Cloud.db.find('posts').on('data', (record) => res.write(record._id));
     */
    on(event: 'data', listener: (item: T) => unknown): this;

    /**
     * Listens for the end of the results, or for a failure.
     * @example
     * Cloud.db.find('posts').on('data', (record) => res.write(record._id)).on('end', () => res.end());
     */
    on(event: 'end' | 'error', listener: (error: Error) => unknown): this;

    /**
     * Streams the results to the client as a JSON array.
     * @example
     * Cloud.db.find('posts').json(res);
     */
    json(response: Response): void;
  }

  /** The records that match a query. Its options can be chained until it is first read. */
  interface Cursor<T> extends Results<T> {
    /**
     * Orders the records.
     * @example
     * const newest = await Cloud.db.find('posts').sort({ _created: -1 }).toArray();
     */
    sort(order: NonNullable<Find['sort']>): this;

    /**
     * Reads at most this many records.
     * @example
     * const some = await Cloud.db.find('posts').limit(10).toArray();
     */
    limit(count: number): this;

    /**
     * Passes over this many records first.
     * @example
     * const next = await Cloud.db.find('posts').skip(10).limit(10).toArray();
     */
    skip(count: number): this;

    /**
     * Chooses the fields that each record has.
     * @example
     * const titles = await Cloud.db.find('posts').project({ title: 1 }).toArray();
     */
    project(fields: Fields): this;
  }

  /** `sort` is `{ date: -1 }`, `'-date'` or a list of such names. `$search` asks for a ranked full-text search. */
  type Find = {
    hints?: { $search?: string };
    sort?: Record<string, 1 | -1> | List;
    limit?: number;
    offset?: number;
    projection?: Fields;
    /** Reads in one language, as a page does. */
    locale?: string;
  };
  /** An id, or a query whose first match is meant. */
  type Which = string | Fields;
  type Read = <N extends Name>(collection: N, which: Which, options?: Find) => Promise<RecordOf<N>>;
  type Scan = <N extends Name>(collection: N, query?: Fields, options?: Find) => Cursor<RecordOf<N>>;
  type Upsert = { upsert?: boolean };
  type Write = <N extends Name>(
    collection: N,
    which: Which,
    change: Fields,
    options?: Upsert,
  ) => Promise<RecordOf<N>>;
  type Operation = { op: 'insert' | 'update' | 'delete'; collection: Name; id?: string; data?: Fields };

  /** Plain records, with the queries and update operators of the REST API. */
  interface Database {
    /**
     * Stores a record and returns it. The first write creates the collection.
     * @example
     * const { _id } = await Cloud.db.insertOne('posts', { title: 'First Flush' });
     */
    insertOne<N extends Name>(collection: N, record: Fields): Promise<RecordOf<N>>;

    /**
     * Stores several records and returns them.
     * @example
     * await Cloud.db.insertMany('tags', [{ name: 'green' }, { name: 'black' }]);
     */
    insertMany<N extends Name>(collection: N, records: Fields[]): Promise<RecordOf<N>[]>;

    /**
     * Returns a record, or rejects with a `NotFoundError`. Pass a visitor's value through `String`, since an
     * object is read as an operator.
     * @example
     * res.json(await Cloud.db.getOne('posts', { slug: String(req.params.slug) }));
     */
    getOne: Read;

    /**
     * The same as `getOne`.
     * @example
     * res.json(await Cloud.db.findOne('posts', { slug: 'first-flush' }));
     */
    findOne: Read;

    /**
     * Returns a record, or null.
     * @example
     * const about = await Cloud.db.findOneOrNull('posts', { slug: 'about' });
     */
    findOneOrNull<N extends Name>(collection: N, which: Which, options?: Find): Promise<RecordOf<N> | null>;

    /**
     * Returns a stream of the matching records.
     * @example
     * res.json(Cloud.db.find('posts', { views: { $gt: 100 } }, { sort: '-views', limit: 10 }));
     */
    find: Scan;

    /**
     * The same as `find`.
     * @example
     * for await (const record of Cloud.db.getMany('posts')) res.write(record._id);
     */
    getMany: Scan;

    /**
     * Counts the matching records.
     * @example
     * const drafts = await Cloud.db.count('posts', { draft: true });
     */
    count(collection: Name, query?: Fields): Promise<number>;

    /**
     * Merges fields into a record or applies update operators, and returns the result.
     * @example
     * await Cloud.db.updateOne('stats', { page: 'home' }, { $inc: { views: 1 } }, { upsert: true });
     */
    updateOne: Write;

    /**
     * Replaces all fields of a record, and returns the result.
     * @example
     * await Cloud.db.replaceOne('posts', { slug: 'about' }, { slug: 'about', title: 'About us' });
     */
    replaceOne: Write;

    /**
     * Updates every matching record.
     * @example
     * const { count } = await Cloud.db.updateMany('posts', { draft: true }, { $set: { draft: false } });
     */
    updateMany(collection: Name, query: Fields, update: Fields): Promise<{ count: number }>;

    /**
     * Deletes a record and returns it, or rejects with a `NotFoundError`.
     * @example
     * await Cloud.db.removeOne('posts', String(req.params.id));
     */
    removeOne: Read;

    /**
     * Deletes every matching record.
     * @example
     * const { count } = await Cloud.db.removeMany('carts', { abandoned: true });
     */
    removeMany(collection: Name, query: Fields): Promise<{ count: number }>;

    /**
     * Applies all operations in one transaction, or none. An unmet `if` or `ifVersion` rejects with status 412.
     * @example
     * await Cloud.db.batch([
     *   { op: 'update', collection: 'books', id: req.params.id, if: { lent: false }, data: { lent: true } },
     *   { op: 'insert', collection: 'loans', data: { book: req.params.id } },
     * ]);
     */
    batch(operations: (Operation & { if?: Fields; ifVersion?: number })[]): Promise<Fields[]>;

    /**
     * Creates a collection unless it exists, optionally with a JSON Schema.
     * @example
     * await Cloud.db.createCollection('loans', { schema: { required: ['book'] } });
     */
    createCollection(collection: string, options?: { schema?: object }): Promise<{ name: string }>;

    /**
     * Indexes each of these fields.
     * @example
     * await Cloud.db.createIndex('posts', ['slug', 'date']);
     */
    createIndex(collection: Name, fields: List | Record<string, 1 | -1>): Promise<void>;

    /**
     * Validates later writes against a JSON Schema. A refused write rejects with `schemaError`.
     * @example
     * await Cloud.db.setSchema('loans', { type: 'object', required: ['book'] });
     */
    setSchema(collection: Name, jsonSchema: object): Promise<void>;

    /**
     * The same as `setSchema`.
     * @example
     * await Cloud.db.createSchema('loans', { type: 'object', required: ['book'] });
     */
    createSchema(collection: Name, jsonSchema: object): Promise<void>;

    /**
     * Returns a collection's JSON Schema, or null.
     * @example
     * res.json(await Cloud.db.getSchema('loans'));
     */
    getSchema(collection: Name): Promise<Data>;

    /**
     * Removes a collection's JSON Schema.
     * @example
     * await Cloud.db.removeSchema('loans');
     */
    removeSchema(collection: Name): Promise<Data>;

    /**
     * Returns the same methods, bound to one collection.
     * @example
     * await Cloud.db.collection('posts').insertOne({ title: 'First Flush' });
     */
    collection(name: Name): Named<Exclude<keyof Database, 'batch' | 'collection'>, (...rest: Data[]) => Data>;
  }

  /** `keyspace` keeps a set of keys apart from the others. `ttl` is the time until a key expires. */
  type Keyed = { keyspace?: string; ttl?: Duration };

  /** A key-value store that all nodes share. */
  interface KeyValues {
    /**
     * Returns a key's text, or null if it is missing or has expired.
     * @example
     * const motto = await Cloud.kv.get('motto');
     */
    get(key: string, options?: Keyed): Promise<string | null>;

    /**
     * Stores text. Any other value is stored as its JSON.
     * @example
     * await Cloud.kv.set('motto', 'Fresh every day', { ttl: '1 day' });
     */
    set<T>(key: string, value: T, options?: Keyed): Promise<T>;

    /**
     * Returns a key's value parsed from JSON, or null.
     * @example
     * const rates = await Cloud.kv.getObj('rates');
     */
    getObj(key: string, options?: Keyed): Promise<Data>;

    /**
     * Stores a value as JSON.
     * @example
     * await Cloud.kv.setObj('rates', { vat: 25 }, { ttl: '1h' });
     */
    setObj<T>(key: string, value: T, options?: Keyed): Promise<T>;

    /**
     * Adds to a counter atomically, and returns the result. The `ttl` counts from the key's creation.
     * @example
     * const visits = await Cloud.kv.incr('visits/home', 1, { ttl: '1 day' });
     */
    incr(key: string, amount?: number, options?: Keyed): Promise<number>;

    /**
     * Subtracts from a counter atomically, and returns the result.
     * @example
     * const left = await Cloud.kv.decr('tickets');
     */
    decr(key: string, amount?: number, options?: Keyed): Promise<number>;

    /**
     * Returns a stream of the keys that start with a prefix, in order, with their text.
     * @example
     * res.json(Cloud.kv.getAll('visits/'));
     */
    getAll(prefix?: string, options?: Keyed): Results<{ key: string; val: string }>;

    /**
     * Deletes a key, and returns how many were deleted: 1 or 0.
     * @example
     * await Cloud.kv.del('motto');
     */
    del(key: string, options?: Keyed): Promise<number>;

    /**
     * Deletes the keys that start with a prefix, and returns their number.
     * @example
     * await Cloud.kv.delAll('visits/');
     */
    delAll(prefix: string, options?: Keyed): Promise<number>;
  }

  // Routes and middleware

  type Upload = { field: string; filename: string; type: string; size: number; data: Bytes };
  /** The signed-in member, or null. */
  type Customer = Entry<'customers'> | null;

  /** A visitor's JSON values, kept for 14 days from their last change. */
  interface Session {
    /**
     * Returns a value, or undefined.
     * @example
     * const cart = req.session.get('cart') ?? [];
     */
    get(key: string): Data;

    /**
     * Tells whether a key has a value.
     * @example
     * if (!req.session.has('cart')) res.redirect('/shop');
     */
    has(key: string): Data;

    /**
     * Sets a value. Call it before you send the response.
     * @example
     * req.session.set('cart', [req.params.item]);
     */
    set(key: string, value: Data): void;

    /**
     * Removes a value.
     * @example
     * req.session.unset('cart');
     */
    unset(key: string): Data;
  }

  interface Request {
    /** The request's id in the log. */
    id: string;
    method: string;
    /** The part of the path below `/cloud/routes`. */
    path: string;
    url: string;
    host: string;
    ip: string;
    locale: string;
    /** By lower-case name. */
    headers: Record<string, string | undefined>;
    query: Record<string, List | undefined>;
    /** The parsed body's fields, the query's and the path's. Of two with one name, the later wins. */
    params: Fields;
    /** The body as text, not parsed. The fields of a JSON body or a form are in `params`. */
    body: string;
    /** The body's exact bytes, against which a webhook's signature is checked. */
    rawBody: Bytes;
    /** The uploads: a list, which also has them by field name. */
    files: Upload[] & Record<string, Upload | undefined>;
    customer: Customer;
    /** The user name that `Cloud.basicAuth` accepted. */
    user: string | undefined;
    session: Session;

    /**
     * Returns a parameter, or else the header of that name.
     * @example
     * const token = req.get('token');
     */
    get(name: string): Data;

    /**
     * Returns a header. The name's case does not matter.
     * @example
     * const signature = req.header('X-Signature');
     */
    header(name: string): string | undefined;
  }

  /** `filename` makes the response a download. */
  type Sent = { status?: number; contentType?: string; filename?: string; headers?: Fields };
  type Send = (body?: unknown, options?: Sent & { disposition?: 'inline' | 'attachment' }) => void;
  type Refuse = (
    ...refusal: [message: string | object] | [status: number, message?: string | object]
  ) => void;

  /** The first response wins, and later ones are ignored. */
  interface Response extends NimbuResponse {
    /**
     * Sets the status, and sends nothing yet.
     * @example
     * res.status(201).json({ created: true });
     */
    status(status: number): this;

    /**
     * Sets a header, and sends nothing yet.
     * @example
     * res.setHeader('Cache-Control', 'public, max-age=60').json({ open: true });
     */
    setHeader(name: string, value: List | number): this;

    /**
     * Sends JSON. The results of `Cloud.db.find` are streamed.
     * @example
     * res.json({ created: true }, { status: 201 });
     */
    json: Send;

    /**
     * Sends HTML, without escaping it. For a visitor's values, use `render`.
     * @example
     * res.html('<h1>Thank you</h1>');
     */
    html: Send;

    /**
     * Sends text, bytes, a stream, a `Blob`, a `Response`, or the chunks of an async generator.
     * @example
     * res.send('name,price', { contentType: 'text/csv', filename: 'prices.csv' });
     */
    send: Send;

    /**
     * Sends 200, by default with `{"success": true}`.
     * @example
     * res.success();
     */
    success: Send;

    /**
     * Sends an error, by default with status 500. An object is sent as it is.
     * @example
     * res.error(404, 'There is no such post.');
     */
    error: Refuse;

    /**
     * Redirects, by default with a redirect status that `status` has set, or else 302.
     * @example
     * res.redirect('/blog', { status: 301 });
     */
    redirect(url: string, options?: { status?: number }): void;

    /**
     * Redirects with this status.
     * @example
     * res.redirect(301, '/blog');
     */
    redirect(status: number, url: string): void;

    /**
     * Renders one of the site's pages, whether private or public.
     * @example
     * res.render('thanks', { name: req.params.name });
     */
    render(page: string, variables?: Fields, options?: Sent): void;

    /**
     * Sends a part of a streamed response. The first call sends the status and headers.
     * @example
     * res.write('Working…');
     */
    write(chunk: string | Uint8Array): boolean;

    /**
     * Ends the response.
     * @example
     * res.end('Done');
     */
    end(chunk?: string | Uint8Array): void;
  }

  /** `next()` passes the request to the next handler or route. */
  type Handler = (req: Request, res: Response, next: (error?: unknown) => Promise<void>) => unknown;
  type Handlers = (Handler | Handler[])[];
  /** For each path parameter, a pattern that its whole value must match. */
  type Constraints = Record<string, RegExp | string>;
  type Route = ((path: string, ...handlers: Handlers) => void) &
    ((path: string, constraints: Constraints, ...handlers: Handlers) => void);

  interface Cors {
    /** The allowed origins. The default is `*`. */
    origin?: List;
    methods?: List;
    headers?: List;
    exposeHeaders?: List;
    /** Allows cookies. The origins must then be named. */
    credentials?: boolean;
    /** How long a browser may cache the preflight, in seconds. The default is 600. */
    maxAge?: number;
  }

  type RateLimit = {
    /** The number of requests allowed in a window. The default is 60. */
    max?: number;
    /** The default is one minute. */
    window?: Duration;

    /**
     * Says whose requests are counted together. The default is the client's address.
     * @example
     * Cloud.rateLimit({ key: (req) => req.customer?.id ?? req.ip });
     */
    key?: (req: Request) => unknown;
    /** Limits with the same name share their counters. */
    name?: string;
  };
  /** Creates middleware. Given a handler, it wraps it. Called as a statement, it applies to `path` or to all routes. */
  type Guard<Options> = (options?: Options & { path?: string }, handler?: Handler) => Handler;
  /** Passwords by user name, or a function that checks the two. */
  type Users = Record<string, string | undefined> | ((name: string, password: string) => unknown);

  /** Routes are public, and are served below `/cloud/routes`. A path may hold `:name`, `:name?` and `*name`. */
  interface Routing {
    /**
     * Adds a GET route. Constraints on its parameters may come before the handlers.
     * @example
     * Cloud.get('/orders/:number', { number: /\d+/ }, (req, res) => res.json(req.params.number));
     */
    get: Route;

    /**
     * Adds a POST route. The body's fields are in `req.params`.
     * @example
     * Cloud.post('/notes', async (req, res) => {
     *   res.json(await Cloud.db.insertOne('notes', { text: req.params.text }), { status: 201 });
     * });
     */
    post: Route;

    /**
     * Adds a PUT route.
     * @example
     * Cloud.put('/motto', async (req, res) => res.json(await Cloud.kv.set('motto', req.body)));
     */
    put: Route;

    /**
     * Adds a PATCH route.
     * @example
     * Cloud.patch('/notes/:id', async (req, res) => {
     *   res.json(await Cloud.db.updateOne('notes', req.params.id, { done: true }));
     * });
     */
    patch: Route;

    /**
     * Adds a DELETE route.
     * @example
     * Cloud.delete('/notes/:id', async (req, res) => res.json(await Cloud.db.removeOne('notes', req.params.id)));
     */
    delete: Route;

    /**
     * Adds a route for every method.
     * @example
     * Cloud.all('/old/*rest', (req, res) => res.redirect(`/new/${req.params.rest}`));
     */
    all: Route;

    /**
     * Adds a route for the given method.
     * @example
     * Cloud.route('OPTIONS', '/notes', (req, res) => res.setHeader('Allow', 'GET, POST').end());
     */
    route(method: string, path: string, ...handlers: Handlers): void;

    /**
     * Adds a route for the given method, with constraints on its parameters.
     * @example
     * Cloud.route('GET', '/archive/:year', { year: /\d{4}/ }, (req, res) => res.json(req.params.year));
     */
    route(method: string, path: string, constraints: Constraints, ...handlers: Handlers): void;

    /**
     * Runs middleware before every route, or before those at or below a path.
     * @example
     * Cloud.use('/account', (req, res, next) => (req.customer ? next() : res.error(401, 'Sign in first.')));
     */
    use: ((path: string, ...handlers: Handlers) => void) & ((...handlers: Handlers) => void);
  }

  interface Middleware {
    /**
     * Requires HTTP Basic authentication, and sets `req.user`. An empty password never matches.
     * @example
     * Cloud.use('/office', Cloud.basicAuth({ ann: process.env.ANNS_PASSWORD }));
     */
    basicAuth(users: Users, handler?: Handler): Handler;

    /**
     * Allows cross-origin requests, and answers their preflights.
     * @example
     * Cloud.use('/api', Cloud.cors({ origin: 'https://app.example' }));
     */
    cors: Guard<Cors>;

    /**
     * Responds with 429 once a client exceeds the limit. All nodes share the count.
     * @example
     * Cloud.post('/vote', Cloud.rateLimit({ max: 5, window: '1m' }), (req, res) => res.success());
     */
    rateLimit: Guard<RateLimit>;

    /**
     * Describes the route in the site's OpenAPI document. It does not validate requests.
     * @example
     * Cloud.get('/hours', Cloud.openapi({ summary: 'Opening hours' }), (req, res) => res.json({ opens: 9 }));
     */
    openapi(operation: OpenApiOperation): Handler;
  }

  /** An Operation Object of OpenAPI 3.1. */
  type OpenApiOperation = {
    summary?: string;
    description?: string;
    operationId?: string;
    tags?: string[];
    deprecated?: boolean;
    externalDocs?: { url: string; description?: string };
    parameters?: Fields[];
    requestBody?: Fields;
    responses?: Fields;
    security?: Record<string, string[]>[];
  };

  // Triggers and functions

  type WriteEvent = 'created' | 'updated' | 'deleted';
  type Change = WriteEvent | `channel.entries.${WriteEvent}`;
  type Changing<N> = {
    /** The record as the write leaves it. What a `before` trigger sets on it is validated and stored. */
    object: Entry<N>;
    /** The old and the new value of each changed field. */
    changes: Record<string, [Data, Data]>;
    customer: Customer;
  };
  type TriggerRequest<N> = Changing<N> & Pick<Request, 'headers'>;
  type Verdict = {
    /**
     * Allows the write at once. Returning without a response allows it too.
     * @example
     * Cloud.before('created', 'posts', (req, res) => res.success());
     */
    success(): void;

    /**
     * Refuses the write, by default with status 400. A field's name may come first.
     * @example
     * Cloud.before('created', 'posts', (req, res) => {
     *   if (!req.object.has('title')) res.error('title', 'is required');
     * });
     */
    error: Refuse & ((field: string, message: string) => void);
  };
  type Trigger = <N extends Name>(
    event: Change | Change[],
    collection: N,
    handler: (req: TriggerRequest<N> & NimbuTriggerRequest, res: Verdict) => unknown,
  ) => void;

  type Outcome = {
    /**
     * Ends the function or job with a result.
     * @example
     * Cloud.define('ping', (req, res) => res.success('pong'));
     */
    success(result?: unknown): void;

    /**
     * Ends the function or job with an error.
     * @example
     * Cloud.define('order', (req, res) => res.error(409, 'The shop is closed.'));
     */
    error: Refuse;
  };
  type FunctionRequest = { params: Data; customer: Customer };
  type Callable = (req: FunctionRequest & NimbuFunctionRequest, res: Outcome) => unknown;

  interface Functions {
    /**
     * Defines a function for `Cloud.run` and `POST /cloud/functions/NAME`. By default, HTTP calls need an API key.
     * With `cors`, pages of any origin may make them.
     * @example
     * Cloud.define('add', (req) => req.params.a + req.params.b, { access: 'public' });
     */
    define(
      name: string,
      handler: Callable,
      options?: { access?: 'key' | 'member' | 'public'; cors?: boolean },
    ): void;

    /**
     * Calls a function, and returns its result.
     * @example
     * const sum = await Cloud.run('add', { a: 2, b: 3 });
     */
    run(name: string, params?: unknown): Promise<Data>;
  }

  // Background work

  /** The number of attempts after the first. */
  type Retries = number | { limit?: number; delay?: Duration; backoff?: 'constant' | 'exponential' };
  /** `backoff` is the wait before the first retry, and `timeout` limits one attempt. */
  type Retry = { retries?: Retries; backoff?: Duration; retryPolicy?: Fields; timeout?: Duration };
  type JobOptions = Retry & { concurrency?: number };
  type Metadata = Record<string, string | number | boolean>;
  /** Starting again with the same `idempotencyKey` returns the first run. */
  type Start = {
    /** The run's id. Starting again with it returns the first run if the name and input are the same, or else throws. */
    id?: string;
    /** Up to 10 values that runs can be listed by. */
    metadata?: Metadata;
    idempotencyKey?: string;
    at?: Date | string;
    in?: Duration;
    deadlineAt?: Date | string;
    /** OpenWorkflow's name for `at` or `in`. */
    availableAt?: Date | Duration;
  };
  /** `every` is a cron expression, or a rate such as `rate(15 minutes)`. */
  type Repeat = { every?: string; timezone?: string };
  type Running = {
    id: string;

    /**
     * Stores a JSON value as the run's progress, which the admin shows.
     * @example
     * await run.progress({ done: 40, of: 100 });
     */
    progress(progress: unknown): Promise<void>;
  };
  type Job = (req: { params: Data; run: Running & { attempt: number } }, res: Outcome) => unknown;

  /** One execution of a job, cron, listener or workflow. Its times are ISO strings. */
  type Run = {
    id: string;
    name: string;
    kind: string;
    /** `pending`, `running`, `paused`, `completed`, `failed` or `canceled`. */
    status: string;
    input: Data;
    output: Data;
    error: { name?: string; message: string } | null;
    progress: Data;
    metadata: Metadata;
    steps: Fields[];
    /** It has been canceled with compensation, and is still being undone. */
    isCanceling: boolean;
    /** The steps whose compensations failed permanently. */
    failedCompensations: string[];
    createdAt: string;
    startedAt: string | null;
    finishedAt: string | null;
  };
  /** With `compensate`, a workflow's completed steps are undone before its run ends. */
  type Cancel = { compensate?: boolean };
  type Started = Pick<Run, 'id' | 'status'> & {
    /** The run as it was when it started, under OpenWorkflow's name. */
    workflowRun: Run;

    /**
     * Waits for the run's result, for up to `timeoutMs` (5 minutes). Rejects unless the run completes.
     * @example
     * const total = await (await Cloud.schedule('sum', { year: 2030 })).result({ timeoutMs: 5000 });
     */
    result(options?: Fields): Promise<Data>;

    /**
     * Cancels the run and its children.
     * @example
     * const reminder = await Cloud.schedule('remind', {}, { in: '1 day' });
     * await reminder.cancel();
     */
    cancel(options?: Cancel & Fields): Promise<Data>;
  };
  type StepOptions<T> = Retry & {
    /**
     * Undoes the step if the run later fails, or is canceled with compensation. It is given the step's result, and is
     * retried as the step is.
     * @example
     * await step.do('reserve', () => Cloud.db.insertOne('seats', {}), {
     *   compensate: (seat) => Cloud.db.removeOne('seats', seat._id),
     * });
     */
    compensate?: (result: T) => unknown;
  };
  type Wait = { type?: string; timeout?: Duration | Date };

  /** After each wait a workflow runs again from the top, and each completed step returns its stored result. */
  interface Step {
    /**
     * Runs a function, retrying it if it throws, and stores its result as JSON.
     * @example
     * const count = await step.do('count', () => Cloud.db.count('posts'));
     */
    do<T>(name: string, work: () => T | Promise<T>, options?: StepOptions<T>): Promise<T>;

    /**
     * Runs a function as a step, with the options first.
     * @example
     * await step.do('ship', { retries: 3 }, () => Cloud.db.insertOne('parcels', {}));
     */
    do<T>(name: string, options: StepOptions<T>, work: () => T | Promise<T>): Promise<T>;

    /**
     * OpenWorkflow's form of `do`.
     * @example
     * const count = await step.run({ name: 'count' }, () => Cloud.db.count('posts'));
     */
    run<T>(name: string | (StepOptions<T> & { name: string }), work: () => T | Promise<T>): Promise<T>;

    /**
     * Waits for a duration, without holding a process.
     * @example
     * await step.sleep('cool off', '2 days');
     */
    sleep(name: string, duration: Duration): Promise<void>;

    /**
     * Waits until a time.
     * @example
     * await step.sleepUntil('launch', '2030-01-01T09:00:00Z');
     */
    sleepUntil(name: string, time: Date | string | number): Promise<void>;

    /**
     * Returns the payload of an event sent to this run, or throws a `TimeoutError`.
     * @example
     * const payment = await step.waitForEvent('payment', { type: 'paid', timeout: '3 days' });
     */
    waitForEvent(name: string, options?: Wait & { schema?: object }): Promise<Data>;

    /**
     * Waits for an event of the type `approval`. Throws a `RejectedError` for `{ approved: false }`.
     * @example
     * await step.waitForApproval('review', { timeout: '1 week' });
     */
    waitForApproval(name?: string | Wait, options?: Wait): Promise<Data>;

    /**
     * Waits for a signal. Returns `{ data }`, or null after the timeout.
     * @example
     * const restock = await step.waitForSignal({ signal: 'restocked', timeout: '1 day' });
     */
    waitForSignal(options: Fields): Promise<Data>;

    /**
     * Sends a signal to every run that is waiting for it.
     * @example
     * await step.sendSignal({ signal: 'restocked', data: { item: 'lamp' } });
     */
    sendSignal(options: Fields): Promise<Data>;

    /**
     * Runs another workflow as a child, and returns its result or throws its error.
     * @example
     * const parcel = await step.runWorkflow('ship', { item: 'lamp' });
     */
    runWorkflow(
      child: string | { name: string; version?: string | number },
      input?: unknown,
      options?: Pick<Wait, 'timeout'> & Pick<StepOptions<Data>, 'compensate'> & { name?: string },
    ): Promise<Data>;
  }

  /**
   * `schema` validates the input, and `events` the payloads that are sent to a run, by type. Each is a Standard Schema,
   * such as one of zod's, or a JSON Schema.
   */
  type WorkflowSpec = JobOptions & {
    name: string;
    /** A run stays on the version that it began with, and new runs get the highest. */
    version?: string | number;
    schema?: object;
    events?: Record<string, object>;
  };
  type WorkflowContext<Input = Data> = {
    input: Input;
    version: string | null;
    step: Step;
    run: Running & { workflowName: string; createdAt: Date; startedAt: Date | null };
  };
  type Workflow = {
    name: string;
    spec: WorkflowSpec;
    /** The workflow's function, for OpenWorkflow's `implementWorkflow`. */
    fn: Data;

    /**
     * Starts a run.
     * @example
     * const greet = Cloud.workflow('greet', ({ input }) => `Hello, ${input.name}`);
     * await greet.run({ name: 'Ann' }, { idempotencyKey: 'ann' });
     */
    run(input?: unknown, options?: Start): Promise<Started>;
  };

  type Control = 'get' | 'cancel' | 'pause' | 'resume' | 'retry' | 'restart';
  interface Runs {
    /**
     * Starts a run of the workflow that has this name.
     * @example
     * const { id } = await Cloud.runs.start('order', { item: 'lamp' });
     */
    start(
      workflow: string,
      input?: unknown,
      options?: Start & { version?: string | number },
    ): Promise<Started>;

    /**
     * Returns a run, with its steps.
     * @example
     * const { status, progress } = await Cloud.runs.get(req.params.id);
     */
    get(id: string): Promise<Run>;

    /**
     * Lists runs, the newest first. It takes `status`, `kind`, `name`, `version`, `metadata`, `skip` and `max`.
     * @example
     * const { data, totals } = await Cloud.runs.list({ status: 'failed', metadata: { customer: 'c7' } });
     */
    list(filter?: Fields): Promise<Data>;

    /**
     * Sends an event to a run, for its `step.waitForEvent`.
     * @example
     * await Cloud.runs.sendEvent(req.params.id, 'paid', { sum: 120 });
     */
    sendEvent(id: string, type: string | { type: string; payload?: unknown }, payload?: Data): Promise<Run>;

    /**
     * Ends a run and its children. Running code is not stopped, but its result is dropped.
     * @example
     * await Cloud.runs.cancel(req.params.id, { compensate: true });
     */
    cancel(id: string, options?: Cancel): Promise<Run>;

    /**
     * Holds a run before its next step.
     * @example
     * await Cloud.runs.pause(req.params.id);
     */
    pause(id: string): Promise<Run>;

    /**
     * Lets a paused run continue.
     * @example
     * await Cloud.runs.resume(req.params.id);
     */
    resume(id: string): Promise<Run>;

    /**
     * Continues a failed or canceled run, keeping its completed steps unless they were undone.
     * @example
     * await Cloud.runs.retry(req.params.id);
     */
    retry(id: string): Promise<Run>;

    /**
     * Starts a run over, forgetting its steps and events.
     * @example
     * await Cloud.runs.restart(req.params.id);
     */
    restart(id: string): Promise<Run>;

    /**
     * Deletes a run with its steps, events and children, whether or not it has ended. `deleted` counts the runs.
     * @example
     * await Cloud.runs.delete(req.params.id);
     */
    delete(id: string): Promise<{ id: string; deleted: number }>;
  }

  /** What `cloudflare:workers` gives a workflow. */
  namespace Cloudflare {
    type Event<T = Data> = {
      payload: Readonly<T>;
      timestamp: Date;
      instanceId: string;
      workflowName: string;
    };
    type StepEvent<T = Data> = { payload: Readonly<T>; timestamp: Date; type: string };
    type Delay = Duration | ((failure: { ctx: StepContext; error: Error }) => Duration | Promise<Duration>);
    /** `limit` is the number of attempts after the first. */
    type StepRetries = { limit: number; delay: Delay; backoff?: 'constant' | 'linear' | 'exponential' };
    type StepConfig = { retries?: StepRetries; timeout?: Duration };
    type StepContext = {
      step: { name: string; count: number };
      attempt: number;
      config: { retries: Required<StepRetries>; timeout: Duration };
    };
    type Rollback<T> = {
      /**
       * Undoes the step if the run later fails, or is terminated with `rollback`.
       * @example
       * declare const step: Pagehook.Cloudflare.Step;
       * await step.do('reserve', () => Cloud.db.insertOne('seats', {}), {
       *   rollback: ({ output }) => Cloud.db.removeOne('seats', output._id),
       * });
       */
      rollback: (undone: { ctx: StepContext; output: T; error: Error }) => unknown;
      rollbackConfig?: StepConfig;
    };

    interface Step extends Pick<Pagehook.Step, 'sleep' | 'sleepUntil'> {
      /**
       * Runs a function, and stores its result as JSON. By default it is retried 5 times.
       * @example
       * declare const step: Pagehook.Cloudflare.Step;
       * const count = await step.do('count', () => Cloud.db.count('posts'));
       */
      do<T>(name: string, work: (ctx: StepContext) => T | Promise<T>, undo?: Rollback<T>): Promise<T>;

      /**
       * Runs a function as a step, with its own retries and timeout.
       * @example
       * declare const step: Pagehook.Cloudflare.Step;
       * await step.do('count', { retries: { limit: 2, delay: '1 minute' } }, () => Cloud.db.count('posts'));
       */
      do<T>(
        name: string,
        config: StepConfig,
        work: (ctx: StepContext) => T | Promise<T>,
        undo?: Rollback<T>,
      ): Promise<T>;

      /**
       * Returns the next event of a type, or throws after the timeout, by default 24 hours.
       * @example
       * declare const step: Pagehook.Cloudflare.Step;
       * const { payload } = await step.waitForEvent<{ sum: number }>('payment', { type: 'paid' });
       */
      waitForEvent<T = Data>(
        name: string,
        options: { type: string; timeout?: Duration },
      ): Promise<StepEvent<T>>;
    }

    type InstanceStatus = {
      status: 'queued' | 'running' | 'waiting' | 'paused' | 'complete' | 'errored' | 'terminated';
      output?: unknown;
      error?: { name: string; message: string };
    };

    /** A run. `pause`, `resume` and `restart` do what those of `Cloud.runs` do. */
    interface Instance extends Record<'pause' | 'resume' | 'restart', () => Promise<void>> {
      id: string;

      /**
       * Returns the run's status, with its result or error.
       * @example
       * declare const instance: Pagehook.Cloudflare.Instance;
       * const { status, output } = await instance.status();
       */
      status(): Promise<InstanceStatus>;

      /**
       * Sends an event to the run, for its `step.waitForEvent`.
       * @example
       * declare const instance: Pagehook.Cloudflare.Instance;
       * await instance.sendEvent({ type: 'paid', payload: { sum: 120 } });
       */
      sendEvent(event: { type: string; payload?: unknown }): Promise<void>;

      /**
       * Cancels the run. With `rollback`, its completed steps are undone first.
       * @example
       * declare const instance: Pagehook.Cloudflare.Instance;
       * await instance.terminate({ rollback: true });
       */
      terminate(options?: { rollback?: boolean }): Promise<void>;
    }

    type Create<Params> = { id?: string; params?: Params };
    /** A workflow in `env`. */
    interface Binding<Params = unknown> {
      /**
       * Starts a run.
       * @example
       * import { env } from 'cloudflare:workers';
       * const orders: Pagehook.Cloudflare.Binding = env.ORDER_WORKFLOW;
       * const { id } = await orders.create({ params: { item: 'lamp' } });
       */
      create(options?: Create<Params>): Promise<Instance>;

      /**
       * Starts a run for each entry.
       * @example
       * declare const orders: Pagehook.Cloudflare.Binding;
       * await orders.createBatch([{ id: 'order-1' }, { id: 'order-2' }]);
       */
      createBatch(batch: Create<Params>[]): Promise<Instance[]>;

      /**
       * Returns a run of this workflow, or throws.
       * @example
       * declare const orders: Pagehook.Cloudflare.Binding;
       * const instance = await orders.get('order-1');
       */
      get(id: string): Promise<Instance>;
    }
  }

  /** Background work survives a crash, so it may run twice: make it safe to repeat. */
  interface Background {
    /**
     * Defines a job, for `Cloud.schedule` to queue.
     * @example
     * Cloud.job('invoice', (req) => Cloud.db.insertOne('invoices', { order: req.params.order }));
     */
    job(name: string, handler: Job, options?: JobOptions): void;

    /**
     * Defines a job, with the options first.
     * @example
     * Cloud.job('invoice', { concurrency: 4, retries: 5 }, (req) => Cloud.db.insertOne('invoices', req.params));
     */
    job(name: string, options: JobOptions, handler: Job): void;

    /**
     * Runs a function on a schedule, by default in the site's time zone.
     * @example
     * Cloud.cron('clean-up', '0 3 * * *', () => Cloud.db.removeMany('carts', { abandoned: true }));
     */
    cron(name: string, expression: string, handler: Job, options?: JobOptions & { timezone?: string }): void;

    /**
     * Queues a job: now, later, or repeatedly. With `every`, or at the top level of a file, no run starts yet, and
     * the result holds only the job's `name`.
     * @example
     * await Cloud.schedule('invoice', { order: req.params.id }, { in: '30m' });
     */
    schedule(job: string, params?: unknown, when?: (Start & Repeat) | null): Promise<Started>;

    /**
     * Queues a job for each matching record, which becomes its `params`.
     * @example
     * const { count } = await Cloud.scheduleEach('invoice', 'orders', { paid: true });
     */
    scheduleEach(job: string, source: Name | Query<Data>, query?: Fields): Promise<{ count: number }>;

    /**
     * Ends a job's schedules, and cancels its runs that wait for a later time.
     * @example
     * await Cloud.unschedule('invoice');
     */
    unschedule(job: string): Promise<number>;

    /**
     * Defines a durable workflow. Keep side effects, the current time and random numbers inside its steps.
     * @example
     * Cloud.workflow('welcome', async ({ input, step }) => {
     *   await step.sleep('wait', '1 day');
     *   await step.do('mail', () => Cloud.mail.send({ to: input.email, subject: 'Welcome', text: 'Hello!' }));
     * });
     */
    workflow(name: string | WorkflowSpec, body: (context: WorkflowContext) => unknown): Workflow;
    /** Starts, inspects and controls runs. */
    runs: Runs;

    /**
     * Listens for CloudEvents of a type, in which `*` stands for any text.
     * @example
     * Cloud.on('records.orders.*', (event) => Cloud.emit('stock.changed', { order: event.subject }));
     */
    on(type: string, listener: (event: Fields) => unknown, options?: JobOptions & { name?: string }): void;

    /**
     * Declares the schema of an event's data: a Standard Schema, such as one of zod's, or a JSON Schema. Emitting an
     * event that fails it throws.
     * @example
     * Cloud.defineEvent('order.paid', { schema: { type: 'object', required: ['sum'] } });
     */
    defineEvent(type: string, options: { schema: object }): void;

    /**
     * Emits an event to listeners and webhooks. An event whose `id` was seen before is dropped.
     * @example
     * await Cloud.emit('member.joined', { email: 'ann@example.com' });
     */
    emit(type: string, data?: unknown, options?: { id?: string }): Promise<{ id: string }>;
  }

  interface Mail {
    to: List;
    subject: string;
    from?: string;
    sendername?: string;
    cc?: List;
    bcc?: List;
    replyTo?: List;
    html?: string;
    text?: string;
    /** A page to render as the body, with `variables`. */
    template?: string;
    variables?: Fields;
    attachments?: { filename: string; content: string | Bytes; encoding?: string; contentType?: string }[];
  }

  interface Mailer {
    /**
     * Queues a message in the outbox, and returns the id of its run.
     * @example
     * await Cloud.mail.send({ to: 'ann@example.com', subject: 'Welcome', text: 'Hello!' });
     */
    send(message: Mail): Promise<{ id: string }>;

    /**
     * Queues a message whose body is a page. The message's other keys are variables of that page.
     * @example
     * await Cloud.mail.send({ to: 'ann@example.com', subject: 'Welcome', template: 'mails/welcome', name: 'Ann' });
     */
    send(message: Mail & Fields & { template: string }): Promise<{ id: string }>;
  }

  /** Every listener, every signed-in member, the members who have a role, or one member: an Object, a record or an id. */
  type Recipients =
    'everyone' | 'members' | { role: string } | { member: Customer | Fields | string } | Customer;

  interface Realtime {
    /**
     * Sends a message to the browsers that are listening to a channel on any node. It is not stored for later.
     * @example
     * await Cloud.realtime.publish('orders', { status: 'packed' }, { to: { member: req.customer } });
     */
    publish(channel: string, data?: unknown, options?: { to?: Recipients }): Promise<void>;
  }

  interface Cloud extends Routing, Middleware, Functions, Background, NimbuCloud {
    /**
     * The class of records that track their changes.
     * @example
     * await new Cloud.Object('posts', { title: 'First Flush' }).save();
     */
    Object: ObjectClass;

    /**
     * The class of chainable queries, which return Objects. A visitor's value is safe to pass to one.
     * @example
     * res.json(await new Cloud.Query('posts').equalTo('slug', req.params.slug).first());
     */
    Query: QueryClass & NimbuQueryClass;
    /** Plain records, with the queries and update operators of the REST API. */
    db: Database;
    drafts: Drafts;
    history: History;
    trash: Trash;
    /** A key-value store that all nodes share. */
    kv: KeyValues;
    mail: Mailer;
    realtime: Realtime;
    /** The `settings` of site.json. */
    settings: Fields;

    /**
     * Runs a trigger before each such write, which it can change or refuse. It runs again after a write conflict.
     * @example
     * Cloud.before(['created', 'updated'], 'posts', (req) => {
     *   req.object.set('slug', req.object.get('title').toLowerCase().replaceAll(' ', '-'));
     * });
     */
    before: Trigger & NimbuTrigger;

    /**
     * Runs a trigger once such a write is stored. An error in it is only logged.
     * @example
     * Cloud.after('created', 'orders', (req) => Cloud.schedule('invoice', { order: req.object.id }));
     */
    after: Trigger & NimbuTrigger;

    /**
     * Tells whether a feature flag is on, for everyone or for a member (an Object, record, id or email address).
     * @example
     * if (Cloud.flag('beta', req.customer)) res.redirect('/beta');
     */
    flag(name: string, member?: Customer | Fields | string): boolean;
  }

  // What the Nimbu dialect adds

  interface Entry<N = string> {
    /**
     * Nimbu's form of `fetch({ include })`.
     * @example
     * await post.fetchWithInclude('author', 'category');
     */
    fetchWithInclude(...paths: List[]): Promise<this>;
  }

  interface NimbuResponse {
    /**
     * Nimbu's name for `redirect`.
     * @example
     * res.redirectTo('/blog');
     */
    redirectTo: Response['redirect'];

    /**
     * Nimbu's other name for `redirect`.
     * @example
     * res.redirect_to('/blog');
     */
    redirect_to: Response['redirect'];
  }

  interface NimbuCloud {
    /**
     * Logs a warning, and adds nothing: the admin has no extensions.
     * @example
     * Cloud.extend('channel.entries.show', 'orders', { name: 'Resend' }, () => {});
     */
    extend(view: string, ...rest: unknown[]): void;
  }

  /** A Query may be created without `new`. */
  type NimbuQueryClass = <N extends Name>(collection: N | EntryClass<N>) => Query<N>;
  type NimbuFunctionRequest = { meta: { request_id: string | undefined } };
  type NimbuTriggerRequest = { actor: Customer; lastUpdatedAt: Date | undefined };
  /** These events name their collection. The shop's own, such as `order.paid`, never fire. */
  type NimbuEvent =
    | `${'customer' | 'product' | 'order' | 'coupon' | 'device'}${'' | 's'}.${WriteEvent}`
    | `order.${'paid' | 'canceled' | 'fulfilled' | 'reopened' | `attachments.${string}`}`;
  type NimbuTrigger = (
    event: NimbuEvent | NimbuEvent[],
    handler: (req: TriggerRequest<string> & NimbuTriggerRequest, res: Verdict) => unknown,
  ) => void;
}

declare const Cloud: Pagehook.Cloud;

declare module 'pagehook' {
  export const Cloud: Pagehook.Cloud;
}

// A pattern applies only where the import resolves to nothing else, so an installed `openworkflow` keeps its own types.
declare module 'openworkflow*' {
  /**
   * The same function as `Cloud.workflow`.
   * @example
   * import { defineWorkflow } from 'openworkflow';
   *
   * defineWorkflow<{ name: string }, string>({ name: 'greet' }, ({ input }) => `Hello, ${input.name}`);
   */
  export function defineWorkflow<Input = Pagehook.Data, Output = unknown>(
    spec: string | Pagehook.WorkflowSpec,
    body: (context: Pagehook.WorkflowContext<Input>) => Output | Promise<Output>,
  ): Pagehook.Workflow;

  /**
   * Returns the specification that it is given, for `defineWorkflow` and `step.runWorkflow` to share.
   * @example
   * import { defineWorkflowSpec } from 'openworkflow';
   *
   * await step.runWorkflow(defineWorkflowSpec({ name: 'greet' }), { name: 'Ann' });
   */
  export function defineWorkflowSpec<Input = Pagehook.Data, Output = unknown>(
    spec: Pagehook.WorkflowSpec,
  ): Pagehook.WorkflowSpec;

  export { defineWorkflowSpec as declareWorkflow };

  /** `openworkflow/sqlite` and `openworkflow/postgres` have these. Each stands for the site's own store. */
  export const BackendSqlite: Record<'connect', (path?: string, options?: object) => Backend>;
  export const BackendPostgres: Record<'connect', (url?: string, options?: object) => Promise<Backend>>;
  export type Backend = Record<'stop', () => Promise<void>>;
  /** The server performs the runs, so neither method does anything. */
  export type Worker = Record<'start' | 'stop', () => Promise<void>>;

  export class OpenWorkflow {
    constructor(options?: { backend?: unknown });

    /**
     * Defines a workflow, as `Cloud.workflow` does.
     * @example
     * import { OpenWorkflow } from 'openworkflow';
     *
     * const greet = new OpenWorkflow().defineWorkflow({ name: 'greet' }, ({ input }) => `Hello, ${input.name}`);
     */
    defineWorkflow<Input = Pagehook.Data, Output = unknown>(
      spec: Pagehook.WorkflowSpec,
      body: (context: Pagehook.WorkflowContext<Input>) => Output | Promise<Output>,
    ): Pagehook.Workflow & { workflow: Pagehook.Workflow };

    /** Defines the workflow that a specification names. */
    implementWorkflow<Input = Pagehook.Data>(
      spec: Pagehook.WorkflowSpec,
      body: (context: Pagehook.WorkflowContext<Input>) => unknown,
    ): void;

    /** Starts a run of the workflow and version that a specification names. */
    runWorkflow(
      spec: Pagehook.WorkflowSpec,
      input?: unknown,
      options?: Pagehook.Start,
    ): Promise<Pagehook.Started>;

    /** Cancels a run, without compensation. */
    cancelWorkflowRun(id: string): Promise<void>;

    /** Sends a signal to every run that is waiting for it. */
    sendSignal(options: {
      signal: string;
      data?: unknown;
      idempotencyKey?: string;
    }): Promise<{ workflowRunIds: string[] }>;

    /** Returns a worker, for the programs that start one. */
    newWorker(options?: { concurrency?: number }): Worker;
  }
}

// Cloudflare's own declarations name each module in full, and so take precedence over this pattern.
declare module 'cloudflare:work*' {
  export type WorkflowEvent<T = Pagehook.Data> = Pagehook.Cloudflare.Event<T>;
  export type WorkflowStepEvent<T = Pagehook.Data> = Pagehook.Cloudflare.StepEvent<T>;
  export type WorkflowStep = Pagehook.Cloudflare.Step;
  export type WorkflowStepConfig = Pagehook.Cloudflare.StepConfig;
  export type WorkflowStepContext = Pagehook.Cloudflare.StepContext;

  /** The site's environment variables, and a `Pagehook.Cloudflare.Binding` for each workflow class. */
  export const env: Pagehook.Fields;

  /** A class that extends this one, and that a hook file exports, is a workflow. */
  export abstract class WorkflowEntrypoint<Env = Pagehook.Fields, Params = Pagehook.Data> {
    /** By default, the name under which the class is exported. */
    static workflowName?: string;
    /** Its name in `env`. By default `MyWorkflow` is `MY_WORKFLOW`. */
    static binding?: string;
    static version?: string;
    protected env: Env;
    protected ctx: Record<'waitUntil', (work: Promise<unknown>) => void>;
    constructor(ctx: unknown, env: Env);
    abstract run(event: Readonly<WorkflowEvent<Params>>, step: WorkflowStep): Promise<unknown>;
  }

  /** From `cloudflare:workflows`. It fails the step that throws it, whatever retries it has left. */
  export class NonRetryableError extends Error {
    constructor(message: string, name?: string);
  }
}
