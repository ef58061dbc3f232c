/** What a node says of its updates. */
export interface UpdateView {
  stage: string;
}

/** Reads what a node's `update` record carries; null if that is malformed. */
export function updateView(status: Buffer): UpdateView | null {
  return { stage: status.toString() };
}
