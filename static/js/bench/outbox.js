// What was typed and is not yet saved. It lives in the browser's storage, so that it outlasts a reload, and so that
// all tabs of a run have the same. Two rules keep a value from being lost:
//
// - Each value is an entry of its own, which leaves only once the server has recorded it: in the run, or in its history
//   as a value that was not saved. The server takes an entry once, by its `id`, so any tab may send any entry again.
// - An entry replaces only what its author had `seen`: what its place showed when they put the cursor there.
//
// An entry is {id, at, place, text, label, round} and its basis, {seen, token, nominal}. `at` orders the entries, and
// `round` tells one return of the run from the next. A field's `token` is the server's own form of what was seen, and
// a reading's `nominal` is its point's. Until it is finished, an entry is a draft, and `typing` names its tab.
// A refused entry has a `problem`, which is a `conflict` or a point that has `moved` if its author may overrule it.
// It is `recorded` once the history has it as not saved, and `dropped` once its author has given it up.

// Gives nothing if the storage is off or full.
export function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

export const storedUnder = (prefix) => (stored(Object.keys) ?? []).filter((key) => key.startsWith(prefix));

// `crypto.randomUUID` would need HTTPS.
const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
const inOrder = (entries) => [...entries].sort((a, b) => a.at - b.at || (a.id < b.id ? -1 : 1));

export class Outbox {
  #tab = newId();
  #prefix;
  #page;
  #entries = new Map(); // By id.
  #places = new Map(); // The ids at each place.
  #onlyInMemory = new Set();
  #bases = new Map(); // For the place that the cursor is in.
  #latest = 0;

  // `page` has the run's `round`, the `words` for a problem, `saved(place)`, which gives the server's {text, token},
  // and `nominal(place)`. Without it, the entries can only be listed and dropped.
  constructor(name, page = {}) {
    this.#prefix = `${name}:`;
    this.#page = page;
    this.catchUp();
  }

  #hold(entry) {
    this.#entries.set(entry.id, entry);
    this.#places.set(entry.place, (this.#places.get(entry.place) ?? new Set()).add(entry.id));
    this.#latest = Math.max(this.#latest, entry.at);
  }

  #forget(id) {
    this.#places.get(this.#entries.get(id)?.place)?.delete(id);
    this.#entries.delete(id);
  }

  // The entry as it is now: another tab may have changed it, or taken it out.
  #read(id) {
    if (!this.#onlyInMemory.has(id)) {
      const entry = stored((storage) => JSON.parse(storage.getItem(this.#prefix + id)));
      if (entry) this.#hold(entry);
      else this.#forget(id);
    }
    return this.#entries.get(id);
  }

  // Says whether the storage took it.
  put(entry) {
    const kept = stored((storage) => storage.setItem(this.#prefix + entry.id, JSON.stringify(entry)) ?? true);
    if (!kept && entry.typing) this.#remove(entry); // Its first digits must not come back in its place.
    this.#onlyInMemory[kept ? "delete" : "add"](entry.id);
    this.#hold(entry);
    return Boolean(kept);
  }

  #remove({ id }) {
    this.#forget(id);
    this.#onlyInMemory.delete(id);
    stored((storage) => storage.removeItem(this.#prefix + id));
  }

  #change({ id }, changes) {
    const entry = this.#read(id) && { ...this.#entries.get(id), ...changes };
    if (entry?.recorded && entry.dropped) this.#remove(entry);
    else if (entry) this.put(entry);
  }

  // Takes over what other tabs have done: to the entry under one key of the storage, or to all.
  catchUp(key) {
    const keys = key ? [key] : [...storedUnder(this.#prefix), ...[...this.#entries.keys()].map((id) => this.#prefix + id)];
    const own = keys.filter((each) => each.startsWith(this.#prefix));
    for (const each of new Set(own)) this.#read(each.slice(this.#prefix.length));
    return own.length > 0;
  }

  get all() {
    return inOrder(this.#entries.values());
  }

  // Whether a reload would lose something.
  get fragile() {
    return this.#onlyInMemory.size > 0;
  }

  at(place) {
    return inOrder([...(this.#places.get(place) ?? [])].map((id) => this.#entries.get(id))).filter(({ dropped }) => !dropped);
  }

  draft(place) {
    return this.at(place).find(({ typing }) => typing === this.#tab);
  }

  // The entry that a place shows, if any.
  top(place) {
    return this.draft(place) ?? this.at(place).at(-1);
  }

  // Half a value, or one that has missed a submission, is not sent until someone says so.
  isSendable(entry) {
    return !(entry.typing || entry.problem || entry.recorded || entry.dropped) && entry.round === this.#page.round;
  }

  get sendable() {
    return this.all.filter((entry) => this.isSendable(entry));
  }

  // What a place will hold once all is sent, as {text, token}.
  standing(place) {
    return this.at(place).findLast((entry) => this.isSendable(entry)) ?? this.#page.saved(place);
  }

  #basisOn(place, shown) {
    return { seen: shown.text, token: shown.id ? undefined : shown.token, nominal: this.#page.nominal?.(place) };
  }

  // What a value typed now would replace. One that has arrived under the cursor has not been seen.
  basis(place) {
    return this.draft(place) ?? this.#bases.get(place) ?? this.#basisOn(place, this.top(place) ?? this.#page.saved(place));
  }

  // The user turns to a place. If the cursor was there already, as on the return from another window, nothing changes.
  enter(place) {
    if (!this.#bases.has(place)) this.#bases.set(place, this.basis(place));
  }

  leaveAllBut(place) {
    for (const other of this.#bases.keys()) if (other !== place) this.#bases.delete(other);
  }

  #renew(place) {
    if (this.#bases.delete(place)) this.enter(place);
  }

  #add({ place, text, label, worded }, { seen, token, nominal }, more) {
    const at = Math.max(Date.now(), this.#latest + 1);
    this.put({ id: newId(), at, place, text, label, worded, seen, token, nominal, round: this.#page.round, ...more });
  }

  // Another tab may have answered for the draft, and the news of that may still be on its way.
  #openDraft(place) {
    const draft = this.draft(place);
    if (draft) this.#read(draft.id);
    return this.draft(place);
  }

  // Keeps each keystroke. A `value` is {place, text, label}, and `worded` where its text is not for people to read.
  type(value, basis = this.basis(value.place)) {
    const draft = this.#openDraft(value.place);
    this.#add(value, basis, { typing: this.#tab, ...(draft && { id: draft.id }) });
  }

  // Makes the draft a value to send. Without one, a refused value gets another try, but no question is answered.
  finish(place) {
    const draft = this.#openDraft(place);
    const under = this.at(place).findLast((entry) => entry !== draft);
    if (draft && draft.text !== (under ?? this.#page.saved(place)).text) {
      const other = this.standing(place);
      const seen = this.#supersede(draft);
      const unseen = other.id && ![seen.seen, draft.text].includes(other.text);
      this.#add(draft, { ...draft, ...seen }, unseen && { problem: this.#page.words.otherTab, conflict: true });
    } else if (under?.problem && !under.conflict && !under.moved) {
      this.insist(under, under);
    }
    if (!draft) return;
    this.#remove(draft);
    this.#renew(place);
  }

  // Drops a value that is not going to be saved, if this entry was typed over it. Gives what the entry then replaces.
  #supersede({ id, place, seen, token }) {
    const earlier = this.at(place).findLast((each) => each.id !== id && each.text === seen);
    if (!earlier || token !== undefined || this.isSendable(earlier)) return { seen, token };
    this.#change(earlier, { dropped: true });
    return { seen: earlier.seen, token: earlier.token };
  }

  // Escape: the one way for typing to vanish, and only before it is finished.
  takeBack(place) {
    const draft = this.draft(place);
    if (draft) this.#remove(draft);
  }

  // What waits for its author's word, with the value that stands against it, if that is not the one that was seen.
  // `isInUse(place)` says whether the cursor is there.
  questions(isInUse) {
    const asked = (entry) => !entry.dropped && !this.isSendable(entry) && !(entry.typing === this.#tab && isInUse(entry.place));
    return this.all.filter(asked).map((entry) => {
      const standing = this.standing(entry.place);
      const same = entry.token !== undefined && !standing.id ? standing.token === entry.token : standing.text === entry.seen;
      const { seen, token, nominal } = this.#basisOn(entry.place, standing);
      return { entry, theirs: same ? undefined : standing, basis: { seen, token, nominal: entry.moved ? nominal : entry.nominal } };
    });
  }

  // Its author stands by it. It goes as a new entry, since the server's answer to the old one is final.
  insist(entry, basis) {
    const now = this.#read(entry.id);
    if (!now || now.dropped) return;
    this.#add(now, basis);
    if (now.typing) this.#remove(now);
    this.drop(now);
  }

  drop(entry) {
    this.#change(entry, { dropped: true });
    this.#renew(entry.place);
  }

  // The server has it in the run.
  settle(entry) {
    this.#remove(entry);
  }

  // The server has it in the history, as a value that was not saved.
  noteRecorded(entry) {
    this.#change(entry, { recorded: true });
  }

  refuse(entry, refusal) {
    if (this.#read(entry.id)?.problem) return; // Another tab has heard first.
    this.#change(entry, refusal);
    const next = this.at(entry.place).find((each) => each.at > entry.at && each.seen === entry.text && this.isSendable(each));
    if (next) this.#change(next, this.#supersede(next));
  }

  // What the history is still to be told of. Once the run is `closed`, that is every finished value.
  unrecorded(closed = false) {
    return this.all.filter((entry) => !entry.recorded && (entry.dropped || entry.problem || (closed && !entry.typing)));
  }
}
