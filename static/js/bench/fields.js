// The inspection and the conditions, each field saved as soon as it is left.

import { openOutbox } from "./outboxes.js";
import { ask, Refused, reason } from "./server.js";

const bench = document.querySelector("#bench");
export const details = document.querySelector("#details");

export const fieldAt = (path) => details.querySelector(`[data-path="${CSS.escape(path)}"]`);
const controls = (field) => [...field.querySelectorAll("input:not([type=hidden]), select, textarea")];
const ticked = (control) => control.matches("[type=checkbox], [type=radio]");
const tokenOf = (field) => field.querySelector("[name^='seen:']");

export const allSaved = () => [...details.querySelectorAll("[name^='seen:']")].map((token) => token.value);

// A control's default is what the server has. It is what a copy of the page shows, and what discarding goes back to.
const NOW = { checked: "checked", selected: "selected", value: "value" };
const SAVED = { checked: "defaultChecked", selected: "defaultSelected", value: "defaultValue" };

// A field's values, each as [name, value, words].
function valuesOf(field, as) {
  return controls(field).flatMap((control) => {
    if (ticked(control)) return control[as.checked] ? [[control.name, control.value, control.labels[0]?.textContent ?? ""]] : [];
    if (!control.options) return [[control.name, control[as.value], control[as.value]]];
    const chosen = [...control.options].filter((option) => option[as.selected]);
    const shown = chosen.length || control.multiple ? chosen : [...control.options].slice(0, 1);
    return shown.map((option) => [control.name, option.value, option.value && option.text]);
  });
}

function read(field, as) {
  const values = valuesOf(field, as);
  const text = new URLSearchParams(values.map(([name, value]) => [name, value])).toString();
  return { text, worded: values.map(([, , words]) => words.trim()).join(" ").trim() };
}

function write(field, as, text) {
  const values = new URLSearchParams(text);
  for (const control of controls(field)) {
    const given = values.getAll(control.name);
    if (ticked(control)) control[as.checked] = given.includes(control.value);
    else if (control.options) for (const option of control.options) option[as.selected] = given.includes(option.value);
    else control[as.value] = given[0] ?? "";
  }
}

function saved(path) {
  const field = fieldAt(path);
  return field ? { ...read(field, SAVED), token: tokenOf(field).value } : { text: "" };
}

function noteSaved(field, text, token) {
  const shown = read(field, NOW).text;
  tokenOf(field).value = token;
  write(field, SAVED, text);
  if (read(field, NOW).text !== shown) write(field, NOW, shown); // An untouched control follows its default. That is for `show`.
}

export const outbox = openOutbox("field", { saved });

export function type(field, basis) {
  outbox.type({ place: field.dataset.path, ...read(field, NOW), label: field.querySelector("label, legend").textContent.trim() }, basis);
}

// Takes over what others have changed. Says whether that was all of it: fields do not come or go while one is in use.
export function update(html) {
  const fresh = Object.assign(document.createElement("div"), { innerHTML: html });
  const paths = (place) => [...place.querySelectorAll("[data-path]")].map((field) => field.dataset.path).join();
  const sameFields = paths(fresh) === paths(details);
  if (!sameFields && !details.contains(document.activeElement)) {
    details.replaceChildren(...fresh.children);
    return true;
  }
  for (const field of fresh.querySelectorAll("[data-path]")) {
    const old = fieldAt(field.dataset.path);
    if (!old || tokenOf(field).value === tokenOf(old).value) continue;
    old.closest("details")?.setAttribute("open", "");
    if (old.contains(document.activeElement)) noteSaved(old, read(field, SAVED).text, tokenOf(field).value);
    else old.replaceWith(field);
  }
  return sameFields;
}

export function show() {
  for (const field of details.querySelectorAll("[data-path]")) {
    const entry = outbox.top(field.dataset.path);
    const { text } = entry ?? read(field, SAVED);
    // A date that is half typed has no value yet, and writing one would wipe it.
    if (read(field, NOW).text !== text && !controls(field).some((control) => control.validity.badInput)) {
      write(field, NOW, text);
      field.closest("details")?.setAttribute("open", "");
      if (field.contains(document.activeElement)) document.activeElement.select?.(); // The next digit must not join it.
    }
    field.dataset.state = entry ? "unsaved" : "";
    field.classList.toggle("invalid", Boolean(entry?.problem));
    const error = field.querySelector(".error");
    if (error.textContent !== (entry?.problem ?? "")) error.textContent = entry?.problem ?? "";
  }
}

// A field that the run no longer has must not hold up the others.
function asGone(error) {
  if (error instanceof Refused && error.errors[0]?.path === "path") return { errors: [error.message] };
  throw error;
}

// Sends the oldest entry. The next may build on it.
export async function send() {
  outbox.catchUp();
  const [entry] = outbox.sendable;
  if (!entry) return;
  const body = new URLSearchParams(entry.text);
  body.set("path", entry.place);
  body.set("key", entry.id);
  body.set("reason", reason());
  if (entry.token === undefined) body.set("typed_over", entry.seen);
  else body.set(`seen:${entry.place}`, entry.token);
  const { seen, errors, conflict } = await ask(bench.dataset.field, body).catch(asGone);
  if (errors.length) return outbox.refuse(entry, { problem: errors.join(" "), conflict });
  if (fieldAt(entry.place)) noteSaved(fieldAt(entry.place), entry.text, seen);
  outbox.settle(entry);
}
