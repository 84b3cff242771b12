// The grid's cells: what the server has, what was typed over it, and how that is shown.

import { openOutbox } from "./outboxes.js";
import { sendReadings } from "./sending.js";
import { ask, reason } from "./server.js";

const [FITS, WIDEST] = [5, 14]; // Characters.
const bench = document.querySelector("#bench");
export const grids = document.querySelector("#grids");

export const inputs = () => [...grids.querySelectorAll("[data-cell]")];
export const inputOf = (key) => grids.querySelector(`[data-cell="${CSS.escape(key)}"]`);

let saved = Object.fromEntries(inputs().map((input) => [input.dataset.cell, input.defaultValue]));
let suspects = [];
const widths = new WeakMap();

export const allSaved = () => saved;
const savedText = (key) => saved[key] ?? "";
const nominalKey = (key) => key.replace(/:.*/, ":nominal");

export const outbox = openOutbox("cell", {
  saved: (key) => ({ text: savedText(key) }),
  nominal: (key) => (key === nominalKey(key) ? undefined : outbox.standing(nominalKey(key)).text),
});

// Where the work goes on: after the last reading, and only then at a cell that was skipped.
export function nextEmpty(within = grids) {
  const asked = [...within.querySelectorAll("[data-order]")].sort((a, b) => a.dataset.order - b.dataset.order);
  const last = asked.findLastIndex((input) => input.value && input.inputMode === "decimal");
  return [...asked.slice(last + 1), ...asked].find((input) => !input.value);
}

// So that the next digit never joins a value. It replaces a number, and goes on a list, which grows reading by reading.
export function goTo(input) {
  input.focus();
  if (input.inputMode === "decimal" || !input.dataset.order) return input.select();
  input.value = input.value.trim() && `${input.value.trim()} `;
  input.scrollLeft = input.scrollWidth;
  return input.setSelectionRange(input.value.length, input.value.length);
}

export function type(input) {
  outbox.type({ place: input.dataset.cell, text: input.value.trim(), label: input.ariaLabel });
}

export function learn(state) {
  saved = state.cells;
  suspects = state.suspects ?? suspects;
}

export function show() {
  for (const input of inputs()) {
    const key = input.dataset.cell;
    const entry = outbox.top(key);
    const text = entry?.text ?? savedText(key);
    const differs = input.value.trim() !== text;
    if (input.defaultValue !== savedText(key)) input.defaultValue = savedText(key); // What a copy of the page shows.
    if (differs || input.value.trim() !== text) {
      input.value = text;
      if (input === document.activeElement) goTo(input);
    }
    // A number with its last digit cut off would look like another number.
    const { length } = text || (/\d$/.test(input.placeholder) ? input.placeholder : "");
    const width = input.inputMode === "decimal" && length > FITS ? `calc(${Math.min(length, WIDEST)}ch + 14px)` : "";
    if ((widths.get(input) ?? "") !== width) {
      input.style.minWidth = width;
      widths.set(input, width);
    }
    const state = entry ? (entry.problem ? "refused" : "unsaved") : text ? "saved" : "";
    // Writing an attribute restyles its cell, and a set of gauge blocks has well over a thousand.
    if (input.dataset.state !== state) {
      input.dataset.state = state;
      input.ariaInvalid = entry?.problem ? "true" : null;
    }
    input.classList.toggle("suspect", !entry && suspects.includes(key));
  }
}

// Draws the grids anew without disturbing whoever is typing. Says whether their cell is still there.
export function redraw(html) {
  const was = grids.contains(document.activeElement) ? document.activeElement : undefined;
  const { cell, adds } = was?.dataset ?? {};
  const selection = [was?.selectionStart, was?.selectionEnd];
  const offsets = [...grids.querySelectorAll(".scroll")].map((each) => [each.scrollLeft, each.scrollTop]);
  grids.innerHTML = html;
  show();
  for (const [index, each] of grids.querySelectorAll(".scroll").entries()) if (offsets[index]) each.scrollTo(...offsets[index]);
  const input = cell ? inputOf(cell) : [...grids.querySelectorAll("[data-adds]")].findLast((each) => each.dataset.adds === adds);
  if (!input) return !cell;
  const same = adds || input.value === was.value.trim();
  goTo(input);
  if (same) {
    input.value = was.value; // With the space that parts a list's readings.
    input.setSelectionRange(...selection);
  }
  return true;
}

export async function send() {
  const sent = await sendReadings(outbox, (body) => ask(bench.dataset.readings, { ...body, reason: reason() }));
  for (const { place, text } of sent) saved[place] = text;
}
