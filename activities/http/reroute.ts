// Lets the test kit's HTTP mock stand in for an origin that a handler has written into its code.

const standIns = new Map<string, string>();

/** Sends this process's calls for `origin` to `standIn`, until the returned function is called. */
export function reroute(origin: string, standIn: string): () => void {
  standIns.set(origin, standIn);
  return () => {
    if (standIns.get(origin) === standIn) standIns.delete(origin);
  };
}

export function destinationOf(url: URL): string {
  return (standIns.get(url.origin) ?? url.origin) + url.pathname + url.search;
}
