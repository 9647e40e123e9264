import { readFileSync } from "node:fs";

export function percentile(values: number[], share: number): number {
  return values.toSorted((one, other) => one - other)[Math.ceil(share * values.length) - 1] ?? NaN;
}

export const median = (values: number[]): number => percentile(values, 0.5);

export function report(what: string, milliseconds: number[]): void {
  const at = (share: number): string => percentile(milliseconds, share).toFixed(1);
  console.log(`${what}: median ${at(0.5)} ms, p95 ${at(0.95)} ms, p99 ${at(0.99)} ms, of ${milliseconds.length}`);
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Gives the share of processor time since now that this virtual machine wanted and its host gave to others. */
export const watchStolenTime = (): (() => number) => watchShare(7);

export const watchIdleTime = (): (() => number) => watchShare(3);

/** `column` is one of /proc/stat's. */
function watchShare(column: number): () => number {
  const ticks = (): number[] => readFileSync("/proc/stat", "utf8").split(/\s+/, 9).slice(1).map(Number);
  const before = ticks();
  return () => {
    const passed = ticks().map((now, kind) => now - (before[kind] ?? NaN));
    return (passed[column] ?? NaN) / passed.reduce((sum, part) => sum + part);
  };
}
