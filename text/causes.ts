/** Why a node has no Internet, by the cause's code. Each takes the name of the node where the fault is. */
export const CAUSE_WORDS = {
  'node-down': (name: string): string => `${name} is down`,
  'line-down': (name: string): string => `the line of ${name} is down`,
  'not-forwarding': (name: string): string => `${name} forwards nothing`,
  'no-gateway': (): string => 'no gateway is in reach',
  'no-route': (name: string): string => `${name} has no route yet`,
  'no-answer': (name: string): string => `packets from ${name} do not come back`,
};
