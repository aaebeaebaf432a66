create table if not exists execution_units_version (version integer not null);

create table execution_units_outbox (
  id bigint generated always as identity primary key, format integer not null, handler text not null, unit text not null, created_at bigint not null,
  due_at bigint not null default 0, attempts integer not null default 0, error text);

create table execution_units_captures (
  table_name text not null, event text not null, trigger_name text not null, definition text not null,
  primary key (table_name, event, trigger_name));

create table execution_units_capture_pauses (
  table_name text not null, reason text not null default 'switch');

create table execution_units_changes (
  id bigint generated always as identity primary key, table_name text not null, event text not null, row_id text not null);

create table execution_units_commits (
  idempotency_key text primary key, outcome text, created_at bigint not null);

create table execution_units_errors (
  id bigint generated always as identity primary key, created_at bigint not null, severity text not null, type text not null, message text not null,
  stack text, table_name text, row_ids text not null, handler text, module text, action text,
  external_id text, fields text not null);

create index execution_units_errors_external_id on execution_units_errors (external_id);

create table execution_units_rule_groups (name text primary key, definition text not null);

alter table execution_units_capture_pauses replica identity full;

alter table execution_units_version replica identity full;

create function execution_units_notify() returns trigger language plpgsql
  as $$ begin perform pg_notify('execution_units', ''); return null; end $$;

create trigger notify after insert on execution_units_outbox for each statement execute function execution_units_notify();

create trigger notify after insert on execution_units_changes for each statement execute function execution_units_notify();
