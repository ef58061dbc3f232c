/** Readings of one path differ by about this much, and those of two must be further apart to be told apart. */
const ALIKE_DB = 3;
const DISTINCT_DB = 5;

/** The node that a scan heard in a cell, if its signal fits the paths to one member and to no other. */
export function memberHeard(
  members: { node: number | null; level: number | null }[],
  signal: number | null,
): number | null {
  if (signal === null) return null;
  const within = (margin: number): (number | null)[] =>
    members.filter(({ level }) => level !== null && Math.abs(level - signal) <= margin).map(({ node }) => node);
  const [node = null] = within(ALIKE_DB);
  return within(DISTINCT_DB).every((other) => other === node) ? node : null;
}
