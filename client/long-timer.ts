/** `setTimeout` fires at once when it is given more than this: about 25 days. */
export const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** A timer of any length. It gives the function that stops it. */
export function startTimer(milliseconds: number, onTime: () => void): () => void {
  let timer: NodeJS.Timeout;
  const arm = (left: number): void => {
    timer =
      left > LONGEST_TIMEOUT
        ? setTimeout(arm, LONGEST_TIMEOUT, left - LONGEST_TIMEOUT)
        : setTimeout(onTime, left);
  };
  arm(milliseconds);
  return () => clearTimeout(timer);
}
