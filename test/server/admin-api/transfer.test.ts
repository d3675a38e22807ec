import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

describe.each(storeKinds)('files in and out of the admin, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { limits: { uploadBytes: 100 } } },
    'collections/people.json': { fields: { name: { type: 'text' }, age: { type: 'number' } } },
  });
  const { api, read, upload } = useAdminApi(site, 'editor');
  const count = () => read('GET /records/count', { collection: 'people' });

  async function importing(csv: string, options: object = {}) {
    const input = { collection: 'people', filename: 'a.csv', map: { Who: 'name' }, ...options };
    const lines = (await upload('/import', input, csv).expect(200)).text.trim().split('\n');
    return Object.assign({}, ...lines.map((line) => JSON.parse(line)));
  }

  test('a dry run and a file with a bad row write nothing', async () => {
    const { report } = await importing('Who,Age\nAnn,30\n', { dryRun: true });
    expect(report).toMatchObject({ created: 1, sample: [{ name: 'Ann', age: 30 }] });
    expect((await importing('Who,Age\nAnn,30\nBo,old\n')).report.problems).toMatchObject([
      { row: 3, column: 'Age' },
    ]);
    expect(await count()).toBe(0);
  });

  test('an import tells its progress, and an export holds what the view matches', async () => {
    expect(await importing('Who,Age\nAnn,30\nBo,40\n')).toMatchObject({
      progress: { phase: 'writing' },
      report: { created: 2 },
    });
    const exported = await api('GET /export', { collection: 'people', query: { age: 40 }, format: 'csv' });
    expect(exported.headers['content-disposition']).toBe('attachment; filename="people.csv"');
    expect(exported.text).toContain('Bo,40');
    expect(exported.text).not.toContain('Ann');
  });

  test('an import makes no collection', async () => {
    const { status } = await upload('/import', { collection: 'unknown', filename: 'a.csv' }, 'a\n1\n');
    expect(status).toBe(404);
  });

  test('a private file is for the admin alone, and cannot run there', async () => {
    const file = { name: 'Page (1).html', type: 'text/html', isPrivate: true };
    const { _id: id } = (await upload('/media', file, '<script>1</script>').expect(200)).body;
    await site.visitor.get(`/media/${id}`).expect(401);
    const { text, headers } = await api('GET /media/bytes', { id }).expect(200);
    expect(text).toBe('<script>1</script>');
    expect(headers['content-security-policy']).toMatch(/^sandbox;/);
    expect(await read('GET /media', { search: 'page (1' })).toMatchObject({
      total: 1,
      records: [{ _id: id }],
    });

    await read('DELETE /media', { id });
    expect(await read('GET /media/file', { id })).toBeNull();
  });

  test('an upload past the limit is refused with its size', async () => {
    const { status, text } = await upload('/media', { name: 'big', type: '' }, Buffer.alloc(101));
    expect([status, text]).toEqual([413, expect.stringContaining('the limit of 100 bytes')]);
  });
});
