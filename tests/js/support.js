// A browser's storage, a server and a tab, as far as an outbox can tell.

import { Outbox } from "../../static/js/bench/outbox.js";
import { sendReadings, sendUnsaved } from "../../static/js/bench/sending.js";

// As in a browser, its own keys are those of its items.
export class Storage {
  #full = false;

  fill() {
    this.#full = true;
  }

  getItem(key) {
    return this[key] ?? null;
  }

  setItem(key, value) {
    if (this.#full) throw new Error("QuotaExceededError");
    this[key] = value;
  }

  removeItem(key) {
    delete this[key];
  }
}

export function useStorage(storage = new Storage()) {
  Object.defineProperty(globalThis, "localStorage", { value: storage, configurable: true });
  return storage;
}

// Follows calibrations/services/readings.py and receipts.py. Only digits are readable.
export class Server {
  cells = {};
  changes = []; // Each as {place, old, text}.
  unsaved = [];
  #receipts = new Map();

  get history() {
    return this.changes.map(({ text }) => text);
  }

  enter({ readings }) {
    const [cells, changes, unreadable, overtaken] = [{ ...this.cells }, [], [], []];
    for (const [index, { key, point, column, value, seen, nominal }] of readings.entries()) {
      const [place, path] = [`${point}:${column}`, `readings.${index}`];
      const old = cells[place] ?? "";
      if (this.#receipts.has(key)) {
        if (!this.#receipts.get(key)) overtaken.push({ path, detail: "held back" });
      } else if (/[^\d.]/.test(value)) unreadable.push({ path, detail: "no number" });
      else if (old === value) continue;
      else if (old !== seen) overtaken.push({ path, detail: `${old} meanwhile` });
      else if (nominal !== undefined && nominal !== (cells[`${point}:nominal`] ?? "")) overtaken.push({ path: `${path}.nominal`, detail: "moved" });
      else {
        cells[place] = value;
        changes.push({ place, old, text: value });
      }
    }
    if (unreadable.length) throw Object.assign(new Error(), { code: "invalid", errors: unreadable });
    if (overtaken.length) throw Object.assign(new Error(), { code: "changed-meanwhile", errors: overtaken });
    this.cells = cells;
    this.changes.push(...changes);
    for (const { key } of readings) this.#receipts.set(key, true);
    return {};
  }

  record({ values }) {
    for (const { key, text } of values.filter(({ key }) => !this.#receipts.has(key))) {
      this.#receipts.set(key, false);
      this.unsaved.push(text);
    }
    return { saved: values.map(({ key }) => key).filter((key) => this.#receipts.get(key)) };
  }
}

export class Tab {
  cursor;

  constructor(server, round = "") {
    this.server = server;
    this.saved = { ...server.cells };
    this.outbox = new Outbox("store:cells", {
      round,
      words: { otherTab: "other tab" },
      saved: (place) => ({ text: this.saved[place] ?? "" }),
      nominal: (place) => (place.endsWith(":nominal") ? undefined : this.outbox.standing(place.replace(/:.*/, ":nominal")).text),
    });
  }

  shows(place) {
    return this.outbox.top(place)?.text ?? this.saved[place] ?? "";
  }

  get questions() {
    return this.outbox.questions((place) => place === this.cursor);
  }

  goTo(place) {
    if (this.cursor !== place && this.outbox.draft(this.cursor)) this.outbox.finish(this.cursor);
    this.cursor = place;
    this.outbox.leaveAllBut(place);
    this.outbox.enter(place);
    return this;
  }

  begin(text) {
    this.outbox.type({ place: this.cursor, text, label: this.cursor });
    return this;
  }

  type(...texts) {
    for (const text of texts) this.begin(text).outbox.finish(this.cursor);
    return this;
  }

  // `carry(handle)` takes a request to the server, and its answer back.
  async send(carry = async (handle) => handle()) {
    const over = (method) => (body) => carry(() => this.server[method](body));
    for (const { place, text } of await sendReadings(this.outbox, over("enter"))) this.saved[place] = text;
    await sendUnsaved(this.outbox, over("record"));
    this.saved = await carry(() => ({ ...this.server.cells }));
  }

  async sync() {
    do await this.send();
    while (this.outbox.sendable.length);
  }
}
