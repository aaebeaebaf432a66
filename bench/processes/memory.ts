const MB = 1024 * 1024;

/** In MB, after a garbage collection. The heap is the main thread's; workflows show in the resident size. */
export function memory(): { heap: number; resident: number; peakResident: number } {
  globalThis.gc?.();
  const { heapUsed, rss } = process.memoryUsage();
  return { heap: heapUsed / MB, resident: rss / MB, peakResident: process.resourceUsage().maxRSS / 1024 };
}
