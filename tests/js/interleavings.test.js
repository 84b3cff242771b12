// Two people with two tabs each type into two cells, while requests and answers are lost or late and tabs are reloaded.
// No value may be lost, or replaced by someone who had not seen it. SEED=n repeats one run.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Server, Storage, Tab, useStorage } from "./support.js";

const PLACES = ["1:reading", "2:reading"];
const SEEDS = process.env.SEED ? [Number(process.env.SEED)] : Array.from({ length: 200 }, (_, index) => index + 1);
const STEPS = 150;
const settled = () => new Promise(setImmediate);

class World {
  server = new Server();
  requests = [];
  answers = [];
  typed = new Map(); // Each value, with those that its author had seen in its cell. No two values are alike.
  givenUp = new Set();
  #state;
  #count = 0;

  constructor(seed) {
    this.#state = seed * 7919;
    this.seats = [new Storage(), new Storage()].flatMap((storage) => [{ storage }, { storage }]);
    for (const seat of this.seats) this.reload(seat);
  }

  random(below) {
    this.#state = (this.#state * 48271) % 2147483647;
    return this.#state % below;
  }

  pick(list) {
    return list[this.random(list.length)];
  }

  take(list) {
    return list.splice(this.random(list.length || 1), 1)[0];
  }

  reload(seat) {
    useStorage(seat.storage);
    Object.assign(seat, { tab: new Tab(this.server), busy: false, draft: undefined });
    this.move(seat);
  }

  move(seat) {
    const place = this.pick(PLACES);
    if (place === seat.tab.cursor) return seat.tab.goTo(place); // As on the return from another window.
    seat.tab.goTo(place);
    Object.assign(seat, { draft: undefined, seen: seat.tab.shows(place) });
  }

  begin(seat) {
    if (seat.draft) return;
    seat.draft = `${++this.#count}${this.random(8) ? "" : "x"}`;
    this.typed.set(seat.draft, { storage: seat.storage, seen: new Set([seat.seen]) });
    seat.tab.begin(seat.draft);
  }

  finish(seat) {
    this.begin(seat);
    const { outbox, cursor } = seat.tab;
    outbox.finish(cursor);
    if (outbox.basis(cursor).seen === seat.draft) seat.seen = seat.draft; // Unless another tab has answered for it.
    seat.draft = undefined;
  }

  hear(seat) {
    seat.tab.outbox.catchUp();
  }

  choose(seat, question = this.pick(seat.tab.questions)) {
    if (!question) return;
    const { entry, theirs, basis } = question;
    if (this.random(2) || (entry.problem && !entry.conflict)) {
      seat.tab.outbox.drop(entry);
    } else {
      if (theirs) this.typed.get(entry.text).seen.add(theirs.text);
      seat.tab.outbox.insist(entry, basis);
    }
    if (entry.place === seat.tab.cursor && !seat.tab.outbox.draft(entry.place)) seat.seen = seat.tab.shows(entry.place);
  }

  send(seat) {
    if (seat.busy) return;
    const { tab } = seat;
    seat.busy = true;
    const carry = (handle) => new Promise((resolve, reject) => this.requests.push({ seat, tab, handle, resolve, reject }));
    const done = (error) => {
      if (error && error !== "lost") this.failure = error;
      if (seat.tab === tab) seat.busy = false;
    };
    tab.send(carry).then(done, done);
  }

  arrive() {
    const request = this.take(this.requests);
    if (!request) return;
    try {
      const answer = request.handle();
      this.answers.push({ ...request, give: () => request.resolve(answer) });
    } catch (refusal) {
      this.answers.push({ ...request, give: () => request.reject(refusal) });
    }
  }

  answer() {
    const answer = this.take(this.answers);
    if (!answer || answer.seat.tab !== answer.tab) return;
    useStorage(answer.seat.storage);
    answer.give();
  }

  // The tab gives up, but its request may still arrive.
  timeOut() {
    this.pick([...this.requests, ...this.answers])?.reject("lost");
  }

  // Directly, or through values of this same person's that were typed over it and never saved.
  hadSeen(text, old) {
    const { storage, seen } = this.typed.get(text);
    const known = new Set(seen);
    for (const own of known) {
      if (this.typed.get(own)?.storage !== storage || !this.givenUp.has(own)) continue;
      for (const earlier of this.typed.get(own).seen) known.add(earlier);
    }
    return known.has(old);
  }

  check() {
    assert.ifError(this.failure);
    const entries = this.seats.flatMap(({ storage }) => Object.values(storage).map((entry) => JSON.parse(entry)));
    const waiting = entries.map(({ text }) => text);
    for (const text of [...this.server.unsaved, ...entries.filter(({ dropped }) => dropped).map(({ text }) => text)]) this.givenUp.add(text);
    const kept = new Set([...this.server.history, ...this.server.unsaved, ...waiting]);
    for (const text of this.typed.keys()) assert.ok(kept.has(text), `${text} is lost`);
    for (const { old, text } of this.server.changes) assert.ok(!old || this.hadSeen(text, old), `${text} replaced ${old} unseen`);
  }
}

const ACTS = "move move begin finish finish hear hear choose send send send arrive arrive arrive arrive answer answer answer answer timeOut reload".split(" ");

async function play(seed) {
  const world = new World(seed);
  for (let step = 0; step < STEPS; step++) {
    const seat = world.pick(world.seats);
    useStorage(seat.storage);
    world[world.pick(ACTS)](seat);
    await settled();
    world.check();
  }
  // At last the connection is good, and each question gets its answer.
  for (const seat of world.seats) {
    world.reload(seat);
    for (let turn = 0; Object.keys(seat.storage).length; turn++) {
      assert.ok(turn < STEPS, "the outbox never empties");
      world.choose(seat);
      await seat.tab.sync();
    }
  }
  const before = world.server.history;
  while (world.requests.length) world.arrive();
  assert.deepEqual(world.server.history, before, "a late request changed the run");
  world.check();
  return world;
}

test("no typed value is lost or silently replaced", async () => {
  let [saved, unsaved] = [0, 0];
  for (const seed of SEEDS) {
    const { server } = await play(seed).catch((error) => assert.fail(`Seed ${seed}: ${error.stack}`));
    saved += server.changes.length;
    unsaved += server.unsaved.length;
  }
  assert.ok(saved > SEEDS.length && unsaved > SEEDS.length, "too little happened");
});
