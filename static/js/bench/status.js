// Says whether all is saved, and lists what is not, each with the way out.

import * as cells from "./cells.js";
import * as fields from "./fields.js";
import { inWords } from "./sending.js";

export const words = document.querySelector("#words").dataset;
const badge = document.querySelector("#saving");
const list = document.querySelector("#problems");
let listed = "";

export const unsaved = () => cells.outbox.all.length + fields.outbox.all.length;

export const sendable = () => cells.outbox.sendable.length + fields.outbox.sendable.length;

export function show(notices, changed) {
  const told = notices.filter(Boolean).map((text) => ({ text, choices: [] }));
  const problems = [...told, ...questions(cells.outbox, cells.inputOf), ...questions(fields.outbox, fields.fieldAt)];
  const state = !unsaved() ? "saved" : problems.length || !sendable() ? "unsaved" : "saving";
  badge.className = `badge ${state}`;
  if (badge.textContent !== words[state]) badge.textContent = words[state];

  const mark = JSON.stringify(problems);
  if (mark === listed) return;
  listed = mark;
  list.replaceChildren(...problems.map((problem) => item(problem, changed)));
}

function questions(outbox, elementAt) {
  return outbox.questions((place) => elementAt(place)?.contains(document.activeElement)).map(({ entry, theirs, basis }) => {
    const element = elementAt(entry.place);
    const name = element?.ariaLabel ?? entry.label;
    const mayStand = element && (!entry.problem || entry.conflict || entry.moved);
    const mine = [`${words.keepMine}: ${inWords(entry) || "–"}`, () => outbox.insist(entry, basis)];
    const drop = [mayStand && theirs ? `${words.keepTheirs}: ${inWords(theirs) || "–"}` : words.discard, () => outbox.drop(entry)];
    const text = `${element ? name : `${name} (${inWords(entry)})`}: ${entry.problem ?? words.leftOver}`;
    return { id: entry.id, basis, text, choices: mayStand ? [mine, drop] : [drop] };
  });
}

function item({ text, choices }, changed) {
  const made = (name, properties) => Object.assign(document.createElement(name), properties);
  const line = made("li", { className: "problem" });
  const buttons = choices.map(([textContent, choose]) => {
    const onclick = () => {
      choose();
      changed();
    };
    return made("button", { type: "button", textContent, onclick });
  });
  const together = made("div", { className: "actions", hidden: !buttons.length });
  together.append(...buttons);
  line.append(made("span", { textContent: text }), together);
  return line;
}
