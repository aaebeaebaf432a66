// `instanceof` fails when a process holds two copies of this package, as when a globally installed CLI
// loads a project's handlers. Registered symbols are shared between the copies.

function brandKey(name: string): symbol {
  return Symbol.for(`execution-units.${name}`);
}

export function brand(type: { prototype: object }, name: string): void {
  Object.defineProperty(type.prototype, brandKey(name), { value: true });
}

export function isBranded(value: unknown, name: string): boolean {
  return typeof value === 'object' && value !== null && brandKey(name) in value;
}
