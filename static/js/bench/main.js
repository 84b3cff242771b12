// The bench page: connects the keyboard and the buttons to the outboxes and the loop that empties them.

import * as cells from "./cells.js";
import * as fields from "./fields.js";
import * as keys from "./keys.js";
import { ask, reason } from "./server.js";
import { unsaved, words } from "./status.js";
import { afterSending, changed, keepInStep, show } from "./sync.js";
import * as timer from "./timer.js";

const bench = document.querySelector("#bench");

function on(place, type, selector, handle) {
  place.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}

function finish(input) {
  cells.type(input, { finished: true });
  changed();
}

const filledBeside = (element) => [...element.closest("tr").querySelectorAll("[data-cell]")].filter((input) => input.value);

function goTo(input) {
  input.focus();
  input.select();
}

on(cells.grids, "focusin", "[data-cell]", cells.enter);
on(cells.grids, "input", "[data-cell]", (input) => (cells.type(input, { finished: false }), show()));
// For a kind's own script, after it has put a value into a cell.
on(cells.grids, "cell-set", "[data-cell]", finish);
on(cells.grids, "focusout", "[data-cell]", (input) => {
  // Neither a redrawn grid nor a look at another window means that the value is finished.
  if (!cells.grids.swapping && document.hasFocus() && cells.outbox.get(input.dataset.cell)?.typing) finish(input);
});

on(cells.grids, "keydown", "[data-cell]", (input, event) => {
  if (event.key === "Escape" && cells.outbox.get(input.dataset.cell)?.typing) {
    cells.outbox.takeBackTyping(input.dataset.cell);
    changed();
  } else if (event.key === "Enter") {
    event.preventDefault();
    finish(input);
    const next = keys.following(input, cells.inputs(), event.shiftKey ? -1 : 1);
    goTo(next ?? input);
    if (next?.dataset.steps && !next.value) timer.start(JSON.parse(next.dataset.steps));
    else if (!next) timer.stop();
  } else if (!event.shiftKey && !event.altKey && !event.ctrlKey) {
    const next = keys.arrowed(input, event.key);
    if (!next) return;
    event.preventDefault();
    goTo(next);
  }
});

on(cells.grids, "paste", "[data-cell]", (input, event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!/[\t\r\n;]/.test(text.trim())) return;
  event.preventDefault();
  const block = keys.pasted(input, text, () => confirm(words.heading));
  if (block.some(([target]) => !target)) return changed(words.tooLarge);
  const replaces = ([target, value]) => target.value && target.value !== value && filledBeside(target).length > 1;
  if (block.some(replaces) && !confirm(words.overwrite)) return undefined;
  for (const [target, value] of block) {
    target.value = value;
    cells.type(target, { finished: true });
  }
  return changed();
});

on(cells.grids, "submit", "[data-act]", (form, event) => {
  event.preventDefault();
  const body = new URLSearchParams([...new FormData(form), ["reason", reason()]]);
  afterSending(() => ask(form.getAttribute("action"), body));
});

on(cells.grids, "click", "[data-remove]", (button) => {
  const filled = filledBeside(button);
  if (filled.length > 1 && !confirm(words.remove)) return;
  const seen = Object.fromEntries(filled.map((input) => [input.dataset.cell.replace(/^\d+:/, ""), input.value.trim()]));
  afterSending(() => ask(button.dataset.remove, { seen, reason: reason() }));
});

on(fields.details, "input", "[data-path]", (field, event) => {
  fields.type(field, { finished: event.target.matches("select, [type=checkbox], [type=radio]") && !field.querySelector(".part") });
  changed();
});
on(fields.details, "focusout", "[data-path]", (field, event) => {
  if (field.contains(event.relatedTarget) || !fields.outbox.get(field.dataset.path)?.typing) return;
  fields.type(field, { finished: true });
  changed();
});
on(fields.details, "keydown", "input", (input, event) => {
  if (event.key !== "Enter") return;
  const all = [...fields.details.querySelectorAll("input:not([type=hidden]), select")].filter((each) => each.checkVisibility());
  input.blur();
  all[all.indexOf(input) + 1]?.focus();
});

on(bench, "click", "button[data-steps]", (button) => {
  timer.start(JSON.parse(button.dataset.steps), () => {
    const field = fields.fieldAt(button.dataset.sets);
    field.querySelector("input").value = button.dataset.value;
    fields.type(field, { finished: true });
    changed();
  });
});

on(document, "click", "[data-when-saved]", (link, event) => {
  event.preventDefault();
  const problems = document.querySelector("#problems");
  // Decided now: a page that left only once the problem was mended would leave unasked.
  if (unsaved() && problems.childElementCount) problems.scrollIntoView();
  else afterSending(() => (unsaved() ? problems.scrollIntoView() : location.assign(link.href)));
});

document.querySelector("#reason")?.addEventListener("change", () => changed());
window.addEventListener("online", () => changed());
window.addEventListener("beforeunload", (event) => unsaved() && event.preventDefault());

fields.restore();
show();
const first = cells.inputs().filter((input) => input.dataset.order && !input.value);
first.sort((a, b) => a.dataset.order - b.dataset.order)[0]?.focus({ preventScroll: true });
keepInStep();
