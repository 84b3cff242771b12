import assert from "node:assert/strict";
import { test } from "node:test";
import { takeOver } from "../../static/js/bench/old_outbox.js";
import { sendUnsaved } from "../../static/js/bench/sending.js";
import { Server, Tab, useStorage } from "./support.js";

const CELL = "1:reading";
const asked = (tab) => tab.questions.map(({ entry, theirs }) => [entry.text, theirs?.text]);
const keepMine = (tab) => tab.outbox.insist(tab.questions[0].entry, tab.questions[0].basis);
const discard = (tab) => tab.outbox.drop(tab.questions[0].entry);
const offline = () => Promise.reject(new TypeError());

function unanswered(handle) {
  handle();
  return offline();
}

// With two tabs that have the cursor in the same empty cell.
function scenario(name, body) {
  test(name, () => {
    const [storage, server] = [useStorage(), new Server()];
    return body({ storage, server, a: new Tab(server).goTo(CELL), b: new Tab(server).goTo(CELL) });
  });
}

scenario("a value that arrived under the cursor is not seen on the return to the window", async ({ server, a, b }) => {
  await a.type("6.08").sync();
  await b.sync();
  await b.goTo(CELL).type("8.08").sync();
  assert.deepEqual([asked(b), server.history, server.unsaved], [[["8.08", "6.08"]], ["6.08"], ["8.08"]]);
  keepMine(b);
  await b.sync();
  assert.deepEqual([server.history, b.outbox.all], [["6.08", "8.08"], []]);
});

scenario("a value that was there when the cursor came is replaced with no question", async ({ server, a, b }) => {
  await a.type("6.08").sync();
  await b.sync();
  await b.goTo("2:reading").goTo(CELL).type("8.08").sync();
  assert.deepEqual([server.history, server.unsaved, b.outbox.all], [["6.08", "8.08"], [], []]);
});

scenario("every value typed offline reaches the history, and the other tab asks at once", async ({ server, a, b }) => {
  await assert.rejects(a.type("10.11", "10.12").send(offline));
  b.outbox.catchUp();
  assert.deepEqual(asked(b.type("8.33")), [["8.33", "10.12"]]);
  discard(b);
  assert.equal(b.shows(CELL), "10.12");
  await b.sync();
  assert.deepEqual([server.history, server.unsaved, b.outbox.all], [["10.11", "10.12"], ["8.33"], []]);
});

scenario("a discarded value stays until the server has recorded it", async ({ storage, server, a }) => {
  a.begin("4");
  const reloaded = new Tab(server);
  await reloaded.sync();
  assert.deepEqual([asked(reloaded), server.history], [[["4", undefined]], []]);
  discard(reloaded);
  await assert.rejects(reloaded.send(unanswered));
  assert.equal(Object.keys(storage).length, 1);
  await new Tab(server).sync();
  assert.deepEqual([server.unsaved, Object.keys(storage)], [["4"], []]);
});

scenario("half a value in one tab is not overwritten by the other", async ({ server, a, b }) => {
  a.begin("6.08");
  b.outbox.catchUp();
  await b.type("8.08").sync();
  assert.deepEqual([asked(b), server.history], [[["6.08", "8.08"]], ["8.08"]]);
});

scenario("Escape brings back the unsaved value underneath", ({ a }) => {
  a.type("5.0").begin("9").outbox.takeBack(CELL);
  assert.deepEqual([a.shows(CELL), a.outbox.sendable.length], ["5.0", 1]);
});

scenario("a lost answer neither conflicts with a correction nor undoes one", async ({ server, a }) => {
  await assert.rejects(a.type("5.0").send(unanswered));
  await assert.rejects(a.type("5.2").send(unanswered));
  server.cells[CELL] = "";
  await a.sync();
  assert.deepEqual([server.history, server.cells[CELL], a.outbox.all], [["5.0", "5.2"], "", []]);
});

scenario("a correction of what is no number takes its place", async ({ server, a }) => {
  await a.type("2o", "20").sync();
  await a.type("2l").sync();
  await a.type("21").sync();
  assert.deepEqual([server.history, server.unsaved, a.outbox.all], [["20", "21"], ["2o", "2l"], []]);
});

scenario("what is not even text is recorded as far as it can be", async ({ server, a }) => {
  await a.type("4\0\uD800").sync();
  assert.deepEqual(server.unsaved, ["4\uFFFD\uFFFD"]);
});

scenario("typing over a value that is in question answers nothing", async ({ server, a, b }) => {
  await a.type("1").sync();
  await b.type("2").sync();
  await b.type("3").sync();
  assert.deepEqual([asked(b), server.history, server.unsaved], [[["3", "1"]], ["1"], ["2", "3"]]);
});

scenario("readings go along with a move of their point that was seen, and with no other", async ({ server, a, b }) => {
  await a.type("1").goTo("1:nominal").type("41").goTo("1:other").type("2").sync();
  assert.deepEqual(server.history, ["1", "41", "2"]);
  await b.type("1.5").sync();
  keepMine(b);
  await b.sync();
  assert.equal(b.questions[0].entry.moved, true);
});

scenario("a closed run's history gets what missed it, which is asked about after a return", async ({ server, a }) => {
  await assert.rejects(a.type("1").send(unanswered));
  await sendUnsaved(a.type("2").outbox, (body) => server.record(body), true);
  assert.deepEqual([server.history, server.unsaved], [["1"], ["2"]]);
  const returned = new Tab(server, "second");
  await returned.sync();
  assert.deepEqual(asked(returned), [["2", undefined]]);
  keepMine(returned);
  await returned.sync();
  assert.deepEqual([server.history, returned.outbox.all], [["1", "2"], []]);
});

scenario("with a full storage, values are still sent", async ({ storage, server, a }) => {
  storage.fill();
  assert.equal(a.type("1", "2").outbox.fragile, true);
  await a.sync();
  assert.deepEqual([server.history, a.outbox.fragile], [["1", "2"], false]);
});

scenario("all three values of an earlier version's item are kept", async ({ storage, server, a }) => {
  const item = { seen: "", nominal: "", round: "", at: 5, label: "M1" };
  storage.setItem(`store:cell:${CELL}`, JSON.stringify({ ...item, text: "3", typing: true, sent: "1", before: { ...item, text: "2" } }));
  storage.setItem("store:cell:1:nominal", JSON.stringify({ ...item, at: 1, text: "41", sent: "41" }));
  takeOver(a.outbox, "store", "cell");
  await a.sync();
  assert.deepEqual([server.history, asked(a)], [["1", "2", "41"], [["3", undefined]]]);
  assert.equal(Object.keys(storage).length, 1);
});
