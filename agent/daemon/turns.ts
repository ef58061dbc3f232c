/** Gives a function that runs actions one after another, whether or not the last one failed. */
export function takingTurns(): <T>(action: () => Promise<T> | T) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (action) => {
    const result = last.then(action);
    last = result.catch(() => undefined);
    return result;
  };
}
