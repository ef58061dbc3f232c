/** The shortest time for which an answer is reused. */
const FRESH_MS = 500;
/** Slow work is reused for this many times as long as it took, so that no crowd of readers can starve the agent. */
const REST_FACTOR = 10;
const STALEST_MS = 15_000;

/**
 * Wraps costly work so that callers share one result for a while, after which its memory is given back.
 * A change of `edition` ends the sharing at once.
 */
export function recent<T>(work: () => Promise<T>, edition = (): number => 0): () => Promise<T> {
  let shared: { result: Promise<T>; edition: number } | null = null;
  return () => {
    if (shared?.edition === edition()) return shared.result;
    const started = performance.now();
    const made = (shared = { edition: edition(), result: work() });
    const expire = (): void => {
      const rest = Math.min(STALEST_MS, Math.max(FRESH_MS, REST_FACTOR * (performance.now() - started)));
      setTimeout(() => shared === made && (shared = null), rest).unref();
    };
    made.result.then(expire, expire);
    return made.result;
  };
}
