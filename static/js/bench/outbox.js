// What was typed and is not yet saved. It lives in the browser's storage, so that it outlasts a reload.
//
// An item is {text, seen, label}: the new value, the one that the server had when the typing began, and its place in
// words. It is `typing` until it is finished, and `before` is the unsaved item that the typing replaces. `sent` is a
// text that went out and has had no answer. An item that cannot be sent has a `problem` and, if someone else got there
// first, `conflict`. `round` tells one return of the run from the next.

// Gives nothing if the storage is off or full.
function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

export const storedUnder = (prefix) => (stored(Object.keys) ?? []).filter((key) => key.startsWith(prefix));

export class Outbox {
  #prefix;
  #items = new Map();
  #onlyInMemory = new Set();
  #round;

  constructor(name, round, leftOverWords) {
    this.#prefix = `${name}:`;
    this.#round = round;
    for (const key of storedUnder(this.#prefix)) {
      const item = stored((storage) => JSON.parse(storage.getItem(key)));
      if (!item) continue;
      const { text, seen, label, sent } = item;
      // Half a number, or a value that missed a submission, is not sent until someone says so.
      const doubt = (item.typing || item.leftOver || item.round !== round) && { problem: leftOverWords, leftOver: true };
      this.#items.set(key.slice(this.#prefix.length), { text, seen, label, sent: item.round === round ? sent : undefined, ...doubt });
    }
  }

  // Each item has a storage key of its own, so two tabs do not write over each other's.
  set(key, item) {
    this.delete(key); // If there is no room for the new value, the old one must not come back in its place.
    this.#items.set(key, item);
    const kept = stored((storage) => (storage.setItem(this.#prefix + key, JSON.stringify({ ...item, round: this.#round })), true));
    if (!kept) this.#onlyInMemory.add(key);
  }

  delete(key) {
    this.#items.delete(key);
    this.#onlyInMemory.delete(key);
    stored((storage) => storage.removeItem(this.#prefix + key));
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

  // Whether a reload would lose something.
  get fragile() {
    return this.#onlyInMemory.size > 0;
  }

  type(key, item) {
    const earlier = this.get(key);
    const before = item.typing ? (earlier?.typing ? earlier.before : earlier) : undefined;
    this.set(key, { ...item, seen: earlier?.seen ?? item.seen, sent: earlier?.sent, before });
  }

  takeBackTyping(key) {
    const { before, seen, sent } = this.get(key);
    if (before) this.set(key, { ...before, seen, sent });
    else this.delete(key);
  }

  // What to send now. An unanswered text may have been saved, so it goes again before any correction of it:
  // otherwise the correction would be in conflict with it.
  dispatch() {
    return this.sendable.map(([key, item]) => {
      if (item.sent === undefined) this.set(key, { ...item, sent: item.text });
      return [key, { text: item.sent ?? item.text, seen: item.seen }];
    });
  }

  // The server has taken `text`. If more was typed meanwhile, that now builds on it.
  settle(key, text, seen) {
    const now = this.get(key);
    if (!now || (now.text === text && !now.typing)) this.delete(key);
    else this.set(key, { ...now, seen, sent: undefined });
  }

  refuse(key, text, refusal) {
    const now = this.get(key);
    if (now) this.set(key, { ...now, sent: undefined, ...(now.text === text && !now.typing && refusal) });
  }
}
