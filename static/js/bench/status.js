// Says whether all is saved, and lists what is not, each with the way out.

import * as cells from "./cells.js";
import * as fields from "./fields.js";

export const words = document.querySelector("#words").dataset;
const badge = document.querySelector("#saving");
const list = document.querySelector("#problems");
let listed = "";

export const unsaved = () => cells.outbox.all.length + fields.outbox.all.length;

export const sendable = () => cells.outbox.sendable.length + fields.outbox.sendable.length;

export function show(notices, changed) {
  const problems = [...notices.filter(Boolean).map((text) => ({ text, choices: [] })), ...ofCells(), ...ofFields()];
  const state = !unsaved() ? "saved" : problems.length || !sendable() ? "unsaved" : "saving";
  badge.className = `badge ${state}`;
  if (badge.textContent !== words[state]) badge.textContent = words[state];

  const mark = JSON.stringify(problems);
  if (mark === listed) return;
  listed = mark;
  list.replaceChildren(...problems.map((problem) => item(problem, changed)));
}

function ofCells() {
  const { outbox, inputOf } = cells;
  return outbox.all
    .filter(([, { problem }]) => problem)
    .map(([key, { text, seen, sent, label, problem, conflict, leftOver, theirs }]) => {
      const mine = [`${words.keepMine}: ${text}`, () => outbox.set(key, { text, sent, label, seen: conflict ? theirs : seen })];
      const drop = [conflict ? `${words.keepTheirs}: ${theirs}` : words.discard, () => outbox.delete(key)];
      const place = inputOf(key)?.ariaLabel ?? `${label} (${text})`;
      const choices = conflict || leftOver ? [mine, drop] : [drop];
      // Their value comes with the next news. Until then there is nothing to choose between.
      return { text: `${place}: ${problem}`, choices: conflict && theirs === undefined ? [] : choices };
    });
}

function ofFields() {
  const { outbox } = fields;
  return outbox.all
    .filter(([, { problem }]) => problem)
    .map(([path, { text, seen, sent, label, problem, conflict, leftOver, theirs }]) => {
      const mine = [words.keepMine, () => outbox.set(path, { text, sent, label, seen: conflict ? theirs : seen })];
      const drop = [conflict ? words.keepTheirs : words.discard, () => fields.discard(path)];
      return { text: `${label}: ${problem}`, choices: conflict || leftOver ? [mine, drop] : [drop] };
    });
}

function item({ text, choices }, changed) {
  const made = (name, properties) => Object.assign(document.createElement(name), properties);
  const line = made("li", { className: "problem" });
  const buttons = choices.map(([textContent, choose]) => {
    return made("button", { type: "button", textContent, onclick: () => (choose(), changed()) });
  });
  line.append(made("span", { textContent: text }), ...buttons);
  return line;
}
