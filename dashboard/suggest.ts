import type { ExecutionClient } from '../src/client-api';
import type { UnitRecord } from '../src/record';

export async function suggestUnits(client: ExecutionClient, text: string): Promise<UnitRecord[]> {
  return (await client.listPage({ namePrefix: text }, { size: 8 })).units;
}
