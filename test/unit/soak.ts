/** `npm run test:soak` takes every case and the long runs. `npm test` takes a sample, so that it stays quick. */
export const SOAK = Boolean(process.env.SOAK);

export const sample = <Case>(cases: Case[], count: number): Case[] => (SOAK ? cases : cases.slice(0, count));

export const seedsUpTo = (last: number): number[] => Array.from({ length: last }, (_, index) => index + 1);
