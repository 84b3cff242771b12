// A block pasted into a list: each of its columns is a series, and goes into the next list.

import { changed } from "../bench/sync.js";
import { words } from "../bench/status.js";

const LISTS = '.words [data-cell]:not([data-cell$=":excluded"])';

function columnsOf(text) {
  const lines = text.replace(/^\uFEFF/, "").replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/);
  const block = lines.map((line) => line.split(text.includes("\t") ? "\t" : ";").map((cell) => cell.trim()));
  if (block.length === 1) return [block[0]];
  const wordy = block[0].some(Boolean) && !block[0].some((cell) => /^[-+−.,]*\d/.test(cell));
  const rows = block.slice(wordy && confirm(words.heading) ? 1 : 0);
  return Array.from({ length: Math.max(...rows.map((row) => row.length)) }, (_, column) => rows.map((row) => row[column] ?? ""));
}

// Before the bench's own handler, which would spread the block over cells.
document.querySelector("#grids").addEventListener(
  "paste",
  (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!event.target.matches("[data-cell]") || !event.target.closest(".words") || !/[\t\r\n;]/.test(text.trim())) return;
    event.stopPropagation();
    if (!event.target.matches(LISTS)) return;
    event.preventDefault();
    const lists = [...event.target.closest("tr").querySelectorAll(LISTS)];
    const block = columnsOf(text).map((column, index) => [lists[lists.indexOf(event.target) + index], column.join("\n").trimEnd()]);
    const filled = block.filter(([, column]) => column);
    if (filled.some(([input]) => !input)) return changed(words.tooLarge);
    if (filled.some(([, column]) => /^\n|\n\n|[^\S\n]/.test(column))) return changed(document.querySelector("#chamber").dataset.gap);
    if (filled.some(([input]) => input.value) && !confirm(words.overwrite)) return;
    for (const [input, column] of filled) {
      input.value = column.replaceAll("\n", " ");
      input.dispatchEvent(new Event("cell-set", { bubbles: true }));
    }
  },
  true,
);
