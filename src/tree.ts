interface Linked {
  readonly id: string;
  readonly parentId?: string;
}

/** One line of a tree that is read from top to bottom. */
export interface TreeRow<Unit> {
  id: string;
  /** Absent for a parent that is not among the units: never submitted, deleted, or correlated elsewhere. */
  unit?: Unit;
  /** 0 for a root. */
  depth: number;
  /** Whether no sibling follows it. */
  last: boolean;
}

/**
 * Puts each unit once, below its parent, and keeps the given order among siblings. The rows are flat and
 * the walk uses no recursion, because a handler that spawns itself makes a tree of any depth.
 */
export function treeRows<Unit extends Linked>(units: readonly Unit[]): TreeRow<Unit>[] {
  const byId = new Map(units.map((unit) => [unit.id, unit]));
  const roots = findRoots(byId);
  const children = new Map<string | undefined, string[]>();
  for (const { id, parentId } of byId.values()) {
    if (roots.has(id)) continue;
    const siblings = children.get(parentId) ?? [];
    siblings.push(id);
    children.set(parentId, siblings);
  }

  const rows: TreeRow<Unit>[] = [];
  const waiting: TreeRow<Unit>[] = [];
  const queue = (ids: readonly string[], depth: number): void => {
    ids
      .toReversed()
      .forEach((id, index) => waiting.push({ id, unit: byId.get(id), depth, last: index === 0 }));
  };
  queue([...roots], 0);
  for (let row = waiting.pop(); row; row = waiting.pop()) {
    rows.push(row);
    queue(children.get(row.id) ?? [], row.depth + 1);
  }
  return rows;
}

/** Callers choose parents freely, so links can form a loop. A loop's root is where the climb meets itself. */
function findRoots(byId: ReadonlyMap<string, Linked>): Set<string> {
  const roots = new Set<string>();
  const reachedFrom = new Map<string, string>();
  for (const start of byId.keys()) {
    let id = start;
    while (!reachedFrom.has(id)) {
      reachedFrom.set(id, start);
      id = byId.get(id)?.parentId ?? id;
    }
    if (reachedFrom.get(id) === start) roots.add(id);
  }
  return roots;
}
