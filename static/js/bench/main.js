// The bench page: connects the keyboard and the buttons to the outboxes and the loop that empties them.

import * as cells from "./cells.js";
import * as fields from "./fields.js";
import * as keys from "./keys.js";
import { followOtherTabs } from "./outboxes.js";
import { ask, reason } from "./server.js";
import { unsaved, words } from "./status.js";
import { afterSending, changed, hurry, keepInStep, show } from "./sync.js";
import * as timer from "./timer.js";

const bench = document.querySelector("#bench");

function on(place, type, selector, handle) {
  place.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}

function finish(outbox, place) {
  outbox.finish(place);
  changed();
}

function setCell(input) {
  cells.type(input);
  cells.outbox.finish(input.dataset.cell);
}

const filledBeside = (element) => [...element.closest("tr").querySelectorAll("[data-cell]")].filter((input) => input.value);

function moveTo(input) {
  cells.goTo(input);
  input.scrollIntoView({ block: "nearest", inline: "nearest" }); // The browser leaves a cell that is half hidden as it is.
}

const endCell = (input) => input.isConnected && cells.outbox.draft(input.dataset.cell) && finish(cells.outbox, input.dataset.cell);
const endField = (field) => field.isConnected && fields.outbox.draft(field.dataset.path) && finish(fields.outbox, field.dataset.path);

// The cursor also leaves for another window, a redrawn grid or a reload, and none of these finishes a value.
function whenLeft(place, event, end) {
  if (!event.relatedTarget) setTimeout(() => document.hasFocus() && !place.contains(document.activeElement) && end(place));
  else if (!place.contains(event.relatedTarget)) end(place);
}

// Not every browser takes the cursor out of an input when a button is tapped.
let endTyping = () => {};
function act(...action) {
  endTyping();
  afterSending(...action);
}

// A button beside a cell, and the dialog that it opens, are part of that cell.
const cellAround = (element) => element.closest("#grids td")?.querySelector("[data-cell]")?.dataset.cell;
on(document, "focusin", "body *", (element) => {
  if (element.closest("dialog")) return;
  for (const [outbox, place] of [
    [cells.outbox, cellAround(element)],
    [fields.outbox, element.closest("#details [data-path]")?.dataset.path],
  ]) {
    outbox.leaveAllBut(place);
    if (place) outbox.enter(place);
  }
});
// Not every browser gives a button the focus.
on(cells.grids, "click", "[data-cell] ~ button", (button) => cells.outbox.enter(cellAround(button)));

on(cells.grids, "input", "[data-cell]", (input) => {
  endTyping = () => endCell(input);
  cells.type(input);
  show();
});
// For a kind's own script, after it has put a value into a cell.
on(cells.grids, "cell-set", "[data-cell]", (input) => {
  setCell(input);
  changed();
});
on(cells.grids, "focusout", "[data-cell]", (input, event) => whenLeft(input, event, endCell));

// The first tap on a cell is like Enter into it. The second places the cursor.
let tappedAnew = false;
on(cells.grids, "pointerdown", "[data-cell]", (input) => (tappedAnew = input !== document.activeElement));
on(cells.grids, "click", "[data-cell]:is([inputmode=decimal], [data-order])", (input) => {
  if (tappedAnew && input.selectionStart === input.selectionEnd) cells.goTo(input);
});
// Tab selects all of a list, and the next digit would wipe it.
on(cells.grids, "keyup", ".words [data-order]", (input, event) => event.key === "Tab" && cells.goTo(input));

// These leave the cursor in its cell, where the next reading is expected.
on(bench, "mousedown", "#problems button, #timer button, button[data-steps], #minus", (_button, event) => {
  if (document.activeElement.dataset.cell) event.preventDefault();
});

// Some on-screen keyboards for numbers have no minus.
document.querySelector("#minus").hidden = !matchMedia("(any-pointer: coarse)").matches;
on(bench, "click", "#minus", () => {
  const input = document.activeElement;
  if (!input.matches("[data-cell][inputmode=decimal]")) return;
  input.value = keys.negated(input.value);
  input.setSelectionRange(input.value.length, input.value.length);
  input.dispatchEvent(new Event("input", { bubbles: true }));
});

on(cells.grids, "keydown", "[data-cell]", (input, event) => {
  if (event.key === "Escape" && cells.outbox.draft(input.dataset.cell)) {
    cells.outbox.takeBack(input.dataset.cell);
    changed();
  } else if (event.key === "Enter") {
    event.preventDefault();
    finish(cells.outbox, input.dataset.cell);
    const next = keys.following(input, cells.inputs(), event.shiftKey ? -1 : 1);
    // Past the last cell the cursor leaves the grid, so that one reading too many replaces none.
    if (!next && input.dataset.order && !event.shiftKey) document.querySelector("#saving").focus({ preventScroll: true });
    else moveTo(next ?? input);
    if (next?.dataset.steps && !next.value) timer.start(JSON.parse(next.dataset.steps));
    else if (!next) timer.stop();
  } else if (!event.shiftKey && !event.altKey && !event.ctrlKey) {
    const next = keys.arrowed(input, event.key);
    if (!next) return;
    event.preventDefault();
    moveTo(next);
  }
});

on(cells.grids, "paste", "[data-cell]", (input, event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!keys.isBlock(text)) return;
  event.preventDefault();
  const block = keys.pasted(input, text, () => confirm(words.heading));
  if (block.some(([target]) => !target)) return changed(words.tooLarge);
  const replaces = ([target, value]) => target.value && target.value !== value && filledBeside(target).length > 1;
  if (block.some(replaces) && !confirm(words.overwrite)) return undefined;
  for (const [target, value] of block) {
    target.value = value;
    setCell(target);
  }
  return changed();
});

on(cells.grids, "submit", "[data-act]", (form, event) => {
  event.preventDefault();
  const [url, given] = [form.getAttribute("action"), new URLSearchParams(new FormData(form))];
  const adding = form.querySelector("[data-adds]");
  adding?.focus();
  adding?.select(); // The next nominal can be typed at once.
  async function send() {
    await ask(url, new URLSearchParams([...given, ["reason", reason()]]));
    if (adding?.value === given.get("nominal")) adding.value = "";
  }
  function goToAsLeft() {
    const asLeft = [...cells.grids.querySelectorAll("[data-stage=as-left]")].map((grid) => cells.nextEmpty(grid));
    if (document.activeElement === document.body) asLeft.find(Boolean)?.focus();
  }
  act(`${url}?${given}`, send, given.get("adjusted") === "true" ? goToAsLeft : undefined);
});

on(cells.grids, "click", "[data-remove]", (button) => {
  const filled = filledBeside(button);
  if (filled.length > 1 && !confirm(words.remove)) return;
  endTyping();
  const places = [...button.closest("tr").querySelectorAll("[data-cell]")].map((input) => input.dataset.cell);
  const row = places.map((key) => ({ key, entries: cells.outbox.at(key), seen: cells.outbox.basis(key).seen }));
  act(button.dataset.remove, async () => {
    // What is still in the outbox by now was refused, so the server has what that was typed over.
    const refused = ({ key, entries }) => cells.outbox.at(key).filter(({ id }) => entries.some((entry) => entry.id === id));
    const seen = row.map((cell) => [cell.key.replace(/^\d+:/, ""), (refused(cell)[0] ?? cell).seen]);
    await ask(button.dataset.remove, { seen: Object.fromEntries(seen), reason: reason() });
    for (const entry of row.flatMap(refused)) cells.outbox.drop(entry);
  });
});

on(fields.details, "input", "[data-path]", (field, event) => {
  const finished = event.target.matches("select, [type=checkbox], [type=radio]") && !field.querySelector(".part");
  endTyping = () => endField(field);
  fields.type(field);
  if (finished) finish(fields.outbox, field.dataset.path);
  else show();
});
on(fields.details, "focusout", "[data-path]", (field, event) => whenLeft(field, event, endField));
on(fields.details, "keydown", "input", (input, event) => {
  if (event.key !== "Enter") return;
  const { path } = input.closest("[data-path]").dataset;
  if (!fields.outbox.draft(path)) finish(fields.outbox, path); // A refused value gets another try.
  const all = [...fields.details.querySelectorAll(":is(input:not([type=hidden]), select):not(details:not([open]) *)")];
  const next = all[all.indexOf(input) + 1];
  if (next) next.focus();
  else input.blur();
  next?.select?.(); // As Tab does, so that the next digit never joins a value.
});

on(bench, "click", "button[data-steps]", (button) => {
  const path = button.dataset.sets;
  const basis = fields.outbox.basis(path); // Nobody may be looking when the time is up.
  timer.start(JSON.parse(button.dataset.steps), () => {
    fields.outbox.finish(path);
    const field = fields.fieldAt(path);
    field.querySelector("input").value = button.dataset.value;
    fields.type(field, basis);
    finish(fields.outbox, path);
  });
});

on(document, "click", "[data-when-saved]", (link, event) => {
  event.preventDefault();
  const problems = document.querySelector("#problems");
  // Decided now: a page that left only once the problem was mended would leave unasked.
  if (unsaved() && problems.childElementCount) problems.scrollIntoView();
  else act(link.href, () => (unsaved() ? problems.scrollIntoView() : location.assign(link.href)));
});

on(bench, "change", "#reason", (input) => {
  input.defaultValue = input.value;
  changed();
});
window.addEventListener("online", () => changed());
document.addEventListener("visibilitychange", () => document.hidden || hurry());
document.addEventListener("htmx:sendError", () => changed(words.notDone));
window.addEventListener("beforeunload", (event) => unsaved() && event.preventDefault());

// What has left the outbox is saved or discarded, and only the server can say which.
for (const { outbox } of [cells, fields]) followOtherTabs(outbox, (isGone) => (isGone ? hurry() : show()));

cells.show();
fields.show();

// A kind's own script comes after this one, and changes what keys and pasting do.
let whole = true;
document.addEventListener("error", (event) => (whole &&= !event.target.matches("script")), true);
document.addEventListener("DOMContentLoaded", () => {
  if (!whole) return;
  bench.inert = false;
  document.querySelector("#loading").hidden = true;
  cells.nextEmpty()?.focus({ preventScroll: true });
  show();
  keepInStep();
});
