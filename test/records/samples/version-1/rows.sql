insert into execution_units_version (version)
  values (1);

insert into execution_units_outbox (format, handler, unit, created_at, due_at, attempts, error)
  values (1, 'Welcome', '{"handler":"Welcome","input":{"since":{"$rich":"Date","value":"2026-01-01T00:00:00.000Z"}},"referenceId":"welcome-1","options":{"priority":1},"id":"ref:welcome-1","uuid":"46b0a668-426d-46a6-a09c-d58b2f3cb227"}', 1797733540993, 0, 0, null);

insert into execution_units_captures (table_name, event, trigger_name, definition)
  values ('notes', 'afterInsert', 'SyncNotes', '{"v":1,"unit":{"handler":"Sync","options":{"priority":8}},"active":true,"numericIds":true}');

insert into execution_units_capture_pauses (table_name, reason)
  values ('accounts', 'switch');

insert into execution_units_changes (table_name, event, row_id)
  values ('notes', 'afterInsert', '1');

insert into execution_units_commits (idempotency_key, outcome, created_at)
  values ('key-1', '{"v":1,"data":{"charged":{"$rich":"BigInt","value":"10"}},"spawned":[{"handler":"Receipt","input":{"n":1},"id":"C3r2FIaUa2v29EH6t7ngV","uuid":"6e564080-2098-4363-9203-1d134b28c3b6"}],"finalizers":[{"handler":"Tidy"}]}', 1797733541015);

insert into execution_units_errors (created_at, severity, type, message, stack, table_name, row_ids, handler, module, action, external_id, fields)
  values (1797733541000, 'critical', 'Error', 'Declined', null, 'accounts', '["1"]', 'Charge', 'billing', 'charge', 'invoice-1', '{"amount":{"$rich":"BigInt","value":"10"}}');

insert into execution_units_rule_groups (name, definition)
  values ('Scored', '{"v":1,"name":"Scored","table":"accounts","rules":[{"name":"High","sequence":1,"query":"select 1 where {score} > 5","next":"Any","evaluateNext":true},{"name":"Any","sequence":2,"query":"select 1"}],"onPass":"Promote"}');
