import { defineChain, defineHandler, ExecutionResult } from 'execution-units';
import { z } from 'zod';

const Application = z.object({ loanId: z.string(), amount: z.number().positive(), income: z.number() });
const Assessed = Application.extend({ risk: z.enum(['low', 'high']) });

const FUNDS = 100_000;
/** By loan, so that setting funds aside twice is the same as once. */
const setAside = new Map<string, number>();

export function fundsLeft(): number {
  return [...setAside.values()].reduce((left, amount) => left - amount, FUNDS);
}

const checkIncome = defineHandler({
  name: 'CheckIncome',
  input: Application,
  execute: ({ input }) => (input.income > 0 ? input : ExecutionResult.failure('There is no income.')),
});

const rateBurden = defineHandler({
  name: 'RateBurden',
  input: Application,
  execute: ({ input }) => input.amount / input.income,
});

const assessRisk = defineHandler({
  name: 'AssessRisk',
  input: z.tuple([Application, z.number()]),
  execute: ({ input: [application, burden] }) => ({ ...application, risk: burden > 0.5 ? 'high' : 'low' }),
});

const reserveFunds = defineHandler({
  name: 'ReserveFunds',
  input: Assessed,
  execute({ input }) {
    setAside.set(input.loanId, input.amount);
    return input;
  },
});

const returnFunds = defineHandler({
  name: 'ReturnFunds',
  input: Assessed,
  execute: ({ input }) => setAside.delete(input.loanId),
});

const reviewLoan = defineHandler({
  name: 'ReviewLoan',
  input: Assessed.extend({ approved: z.boolean() }),
  execute: ({ input }) => (input.approved ? input : ExecutionResult.failure('The reviewer refused it.')),
});

const payOut = defineHandler({
  name: 'PayOut',
  input: Assessed,
  execute: ({ input }) => ({ paid: input.amount }),
});

export const loanApproval = defineChain({
  name: 'LoanApproval',
  steps: [
    [checkIncome, rateBurden],
    assessRisk,
    { handler: reserveFunds, compensate: returnFunds },
    { handler: reviewLoan, onHold: true },
    payOut,
  ],
});

export const handlers = [checkIncome, rateBurden, assessRisk, reserveFunds, returnFunds, reviewLoan, payOut];
