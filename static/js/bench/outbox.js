// What was typed and is not yet saved. It lives in the browser's storage, so that it outlasts a reload.
//
// An item is {text, seen, label}: the new value, the one that the server had when the typing began, and its place in
// words. It is `typing` until it is finished. One that cannot be sent has a `problem` and, if someone else got there
// first, `conflict`. `round` tells one return of the run from the next.

export class Outbox {
  #prefix;
  #items = new Map();
  #round;

  constructor(name, round, leftOverWords) {
    this.#prefix = `${name}:`;
    this.#round = round;
    this.#stored((storage) => {
      for (const stored of Object.keys(storage).filter((each) => each.startsWith(this.#prefix))) {
        const { text, seen, label, ...earlier } = JSON.parse(storage.getItem(stored));
        // Half a number, or a value that missed a submission, is not sent until someone says so.
        const doubt = (earlier.typing || earlier.leftOver || earlier.round !== round) && { problem: leftOverWords, leftOver: true };
        this.#items.set(stored.slice(this.#prefix.length), { text, seen, label, ...doubt });
      }
    });
  }

  // Each item has a storage key of its own, so two tabs do not write over each other's.
  set(key, item) {
    this.#items.set(key, item);
    this.#stored((storage) => storage.setItem(this.#prefix + key, JSON.stringify({ ...item, round: this.#round })));
  }

  delete(key) {
    this.#items.delete(key);
    this.#stored((storage) => storage.removeItem(this.#prefix + key));
  }

  get(key) {
    return this.#items.get(key);
  }

  get all() {
    return [...this.#items];
  }

  get sendable() {
    return this.all.filter(([, item]) => !item.problem && !item.typing);
  }

  // The server has taken `sent`. If more was typed meanwhile, that now builds on it.
  settle(key, sent, seen) {
    const now = this.get(key);
    if (!now || now === sent) this.delete(key);
    else this.set(key, { ...now, seen });
  }

  refuse(key, sent, refusal) {
    if (this.get(key) === sent) this.set(key, { ...sent, ...refusal });
  }

  #stored(use) {
    try {
      use(localStorage);
    } catch {
      // Storage is off or full. The items are still in memory, and leaving the page is still asked about.
    }
  }
}
