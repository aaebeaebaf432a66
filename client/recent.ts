export interface RecentUnit {
  runId: string;
  correlationId: string;
  parentId: string | undefined;
  /** The run that this one replaced. */
  rerunOf?: string;
  /** This client has seen it end. */
  hasEnded?: boolean;
}

const REMEMBERED = 1000;

/** A client's latest submits. Temporal's search index lags, and these let queries make up for that. */
export class RecentUnits {
  private readonly units = new Map<string, RecentUnit>();

  add(id: string, unit: RecentUnit): void {
    this.units.delete(id);
    this.units.set(id, unit);
    const [oldest] = this.units.keys();
    if (this.units.size > REMEMBERED && oldest !== undefined) this.units.delete(oldest);
  }

  get(id: string): RecentUnit | undefined {
    return this.units.get(id);
  }

  noteEnd(id: string): void {
    const unit = this.units.get(id);
    if (unit) unit.hasEnded = true;
  }

  where(matches: (unit: RecentUnit) => boolean): [id: string, unit: RecentUnit][] {
    return [...this.units].filter(([, unit]) => matches(unit));
  }

  replacedRuns(): string[] {
    return [...this.units.values()].flatMap(({ rerunOf }) => rerunOf ?? []);
  }
}
