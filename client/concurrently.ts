/** Maps with at most `limit` calls under way, and keeps the order. */
export async function mapConcurrently<Item, Mapped>(
  items: readonly Item[],
  limit: number,
  map: (item: Item) => Promise<Mapped>,
): Promise<Mapped[]> {
  const mapped = new Array<Mapped>(items.length);
  await forEachConcurrently(items, limit, async (item, index) => {
    mapped[index] = await map(item);
  });
  return mapped;
}

/** Reads no further ahead than `limit`. After an error it lets the calls under way end, and then throws. */
export async function forEachConcurrently<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  limit: number,
  visit: (item: Item, index: number) => Promise<void>,
): Promise<void> {
  const underWay = new Set<Promise<void>>();
  const errors: unknown[] = [];
  let onVacancy: (() => void) | undefined;
  let index = 0;
  try {
    for await (const item of items) {
      const visiting: Promise<void> = visit(item, index++)
        .catch((error: unknown) => void errors.push(error))
        .then(() => {
          underWay.delete(visiting);
          onVacancy?.();
        });
      underWay.add(visiting);
      if (underWay.size >= limit) await new Promise<void>((resolve) => (onVacancy = resolve));
      if (errors.length > 0) break;
    }
  } finally {
    await Promise.all(underWay);
  }
  if (errors.length > 0) throw errors[0];
}
