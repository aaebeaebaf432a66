interface Ordered {
  name: string;
  order: number;
}

/** The orders to change so that the item at `from` comes at `to`. It reuses the numbers that there are. */
export function ordersAfterMove(items: readonly Ordered[], from: number, to: number): Ordered[] {
  const moved = items.toSpliced(from, 1).toSpliced(to, 0, ...items.slice(from, from + 1));
  let floor = -Infinity;
  return moved.flatMap(({ name, order }, index) => {
    // Equal numbers run as the code lists them, so they have to be pulled apart.
    floor = Math.max(items[index]?.order ?? order, floor + 1);
    return floor === order ? [] : [{ name, order: floor }];
  });
}
