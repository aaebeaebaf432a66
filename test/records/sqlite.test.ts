import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Kysely, MysqlDialect, sql } from 'kysely';
import { createRecords } from 'execution-units/records';
import { openDatabase } from '../../examples/crm/database';
import { openRecords } from '../../examples/crm/records';

test('rules see the latest rows of a database in memory', async () => {
  const db = await openDatabase();
  const records = await openRecords(db);
  const query = 'select 1 from contacts where account_id = {id}';
  await records.rules.save({
    name: 'Known',
    table: 'accounts',
    rules: [{ name: 'Contact', sequence: 1, query }],
  });
  const { id } = await records.unitOfWork((work) => work.insert('accounts', { name: 'Acme' }));
  expect((await records.rules.evaluate('Known', id)).passed).toBe(false);
  await records.unitOfWork((work) => work.insert('contacts', { account_id: id, name: 'Contact 1' }));
  expect((await records.rules.evaluate('Known', id)).passed).toBe(true);
  await db.destroy();
});

test('a table that drops new rows fails the unit of work, rather than mixing up their ids', async () => {
  const db: Kysely<any> = await openDatabase();
  await sql`create table tags (id integer primary key, name text unique on conflict ignore)`.execute(db);
  const records = createRecords({ db, tables: { tags: {} } });
  await records.migrate();
  const attempt = records.unitOfWork((work) => ['a', 'a', 'b'].map((name) => work.insert('tags', { name })));
  await expect(attempt).rejects.toThrow('kept 2 of 3');
  await db.destroy();
});

test("an ES module's copy of Kysely works too", () => {
  const output = execFileSync(process.execPath, [join(__dirname, 'fixtures/esm.mjs')], { encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual([[{ id: 2, body: 'entry' }], [{ id: 1, body: 'empty' }]]);
});

test('another database is refused at once', () => {
  const db = new Kysely({ dialect: new MysqlDialect({ pool: {} as any }) });
  expect(() => createRecords({ db, tables: {} })).toThrow('neither Postgres nor SQLite');
});
