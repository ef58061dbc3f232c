import { quoted } from '../../text/place.js';

/** More than a reader takes in. */
const MOST_LINES = 10;

/** `"a", "b" and 3 more`. */
export function namesOf(sites: { name: string }[], most = 6): string {
  return listOf(
    sites.map(({ name }) => quoted(name)),
    most,
  );
}

/** `a, b and c`, or `a, b and 3 more`. `beforeLast` stands in for the "and" of a list that is whole. */
export function listOf(all: string[], most = Infinity, beforeLast = ' and '): string {
  if (all.length > most + 1) return `${all.slice(0, most).join(', ')} and ${all.length - most} more`;
  return all.length > 1 ? all.slice(0, -1).join(', ') + beforeLast + all.at(-1) : all[0];
}

/** A line for each of the first items, and one for all the rest. */
export function linesFor<T>(items: T[], one: (item: T) => string, rest: (items: T[]) => string): string[] {
  if (items.length <= MOST_LINES + 1) return items.map(one);
  return [...items.slice(0, MOST_LINES).map(one), rest(items.slice(MOST_LINES))];
}
