// The entry of the process that plans for a daemon. It ends with the daemon.
import { InputError, messageOf } from '../../../text/input-error.js';
import { createPlanner, type Planner } from '../../planning/planner.js';
import type { Delivery, Order } from './process.js';

let planner: Planner | undefined;

async function fill({ modules, request }: Order): Promise<Delivery> {
  try {
    planner ??= await createPlanner(modules, { thread: false });
    return { result: request && (await planner.plan(request)) };
  } catch (error) {
    return { error: messageOf(error), badInput: error instanceof InputError };
  }
}

process.on('disconnect', () => process.exit());
process.on('message', (order: Order) => void fill(order).then((delivery) => process.send?.(delivery, () => {})));
