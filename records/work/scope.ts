import { AsyncLocalStorage } from 'node:async_hooks';
import { sql } from 'kysely';
import { ExecutionUnitsError } from '../../src/errors';
import type { UnitSpec } from '../../src/stored';
import type { Principal } from '../access';
import { addToOutbox } from '../outbox/outbox';
import { own } from '../sql/own-tables';
import { isLockConflict } from '../sql/transaction';
import type { TriggerCall } from '../triggers/dispatch';
import { applyWrites, type WriteGroup } from './apply';
import type { OpenTransaction } from './open-transaction';
import { checkWrite } from './steps';
import { type AnyWork, createWork, type Write } from './unit-of-work';

/** The scopes whose flush led to the running code. */
const flushing = new AsyncLocalStorage<readonly Scope[]>();

/** Holds what one callback registers: that of a unit of work, or one call of a trigger within it. */
export class Scope {
  private groups: WriteGroup[] = [];
  private units: (() => UnitSpec)[] = [];
  private flushes: Promise<unknown> = Promise.resolve();
  private failure: { error: unknown } | undefined;
  private ended = false;
  private keepsWrites = false;

  constructor(
    readonly transaction: OpenTransaction,
    /** The calls of triggers that led here, outermost first. */
    readonly calls: readonly TriggerCall[] = [],
  ) {}

  get isOpen(): boolean {
    return !this.ended;
  }

  /** Runs `body` with this as the current scope, and writes all that it registered. */
  async run<Result>(body: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await this.transaction.runtime.scopes.run(this, async () => {
        const result = await body();
        do await this.flush();
        while (this.groups.length + this.units.length > 0);
        this.ended = true;
        // A flush that nobody awaited may have taken the last writes.
        await this.flushes;
        if (this.failure) throw this.failure.error;
        return result;
      });
    } finally {
      this.ended = true;
      // A flush that nobody awaited must not run on past a rollback.
      await this.flushes;
    }
  }

  /** Like `run`, but a failure leaves the transaction fit to commit, with all that could be written before it. */
  async runKeepingWrites<Result>(body: () => Promise<Result>): Promise<Result> {
    this.keepsWrites = true;
    await this.flush();
    const flushingOnFailure = (): Promise<Result> =>
      body().catch(async (error: unknown) => {
        await this.flush().catch((second: unknown) => {
          if (isLockConflict(second)) throw second;
        });
        throw error;
      });
    try {
      return await this.run(flushingOnFailure);
    } catch (error) {
      if (!isLockConflict(error))
        await sql`rollback to savepoint execution_units_kept`.execute(this.transaction.trx);
      throw error;
    }
  }

  /** Runs a nested unit of work. Its failure fails the whole, even if the caller catches it. */
  async join<Result>(body: () => Result | Promise<Result>): Promise<Result> {
    try {
      const result = await body();
      await this.flush();
      return result;
    } catch (error) {
      this.failure ??= { error };
      throw error;
    }
  }

  work(principal?: Principal): AnyWork {
    return createWork({
      trx: () => this.transaction.trx,
      write: (write) => this.register(write, principal),
      unit: (spec) => {
        this.checkOpen();
        this.units.push(spec);
      },
      flush: () => this.flush(),
    });
  }

  async flush(): Promise<void> {
    this.checkOpen();
    const outer = flushing.getStore() ?? [];
    if (outer.includes(this)) {
      throw new ExecutionUnitsError(
        'CONFLICT',
        'A unit of work cannot be flushed from within its own flush.',
        {
          hint: 'In a trigger, use ctx.work.',
        },
      );
    }
    const flush = this.flushes.then(() => flushing.run([...outer, this], () => this.writeAll()));
    this.flushes = flush.catch((error: unknown) => (this.failure ??= { error }));
    await flush;
  }

  private async writeAll(): Promise<void> {
    if (this.failure) throw this.failure.error;
    const { groups, units } = this;
    [this.groups, this.units] = [[], []];
    for (const group of groups) await applyWrites(this, group);
    await addToOutbox(
      own(this.transaction.trx),
      units.map((spec) => spec()),
    );
    if (this.keepsWrites) await sql`savepoint execution_units_kept`.execute(this.transaction.trx);
  }

  /** A write keeps the caller and the bypasses that it was registered under, whoever flushes it. */
  private register(write: Write, principal: Principal | undefined): void {
    this.checkOpen();
    checkWrite(this.transaction.catalog.table(write.table), write);
    const bypasses = this.transaction.runtime.bypasses.current();
    const last = this.groups.at(-1);
    if (last?.bypasses === bypasses && last.principal === principal) last.writes.push(write);
    else this.groups.push({ principal, bypasses, writes: [write] });
  }

  /** The scope for one call of a trigger. */
  enter(call: TriggerCall): Scope {
    return new Scope(this.transaction, [...this.calls, call]);
  }

  private checkOpen(): void {
    if (!this.ended) return;
    throw new ExecutionUnitsError('CONFLICT', 'This unit of work has ended.', {
      hint: 'Await everything that uses it before its callback returns.',
    });
  }
}
