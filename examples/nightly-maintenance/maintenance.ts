import {
  type Chunk,
  defineBatch,
  defineHandler,
  type ExecutionContext,
  type PageRequest,
} from 'execution-units';

/** A stand-in for a table, in the order of its key. */
export const tickets = Array.from({ length: 1000 }, (_, id) => ({ id, idleDays: id % 100, open: true }));

/** Pages by key, not by offset, since the batch changes which rows match. */
export const staleTickets = defineHandler({
  name: 'StaleTickets',
  execute({
    input: { cursor = -1, limit, payload },
  }: ExecutionContext<PageRequest<number, { idleDays: number }>>) {
    const stale = tickets.filter(
      ({ id, open, idleDays }) => id > cursor && open && idleDays >= payload.idleDays,
    );
    const items = stale.slice(0, limit).map(({ id }) => id);
    return { items, cursor: stale.length > limit ? items.at(-1) : undefined };
  },
});

export const closeTickets = defineHandler({
  name: 'CloseTickets',
  execute({ input }: ExecutionContext<Chunk<number>>) {
    for (const ticket of tickets) if (input.items.includes(ticket.id)) ticket.open = false;
  },
});

export const maintenance = defineBatch({
  name: 'NightlyMaintenance',
  source: staleTickets,
  handler: closeTickets,
  concurrency: 2,
  priority: 20,
  payload: { idleDays: 30 },
});
