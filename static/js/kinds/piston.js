// The bench's load cells: a dialog with tick boxes writes the names of the weights into them.

const grids = document.querySelector("#grids");
const dialog = document.querySelector("#dialog");
const { url, label } = document.querySelector("#loads").dataset;
const LOAD = '[data-cell$=":load"]';

let key; // The grid may be drawn anew while the dialog is open, so the cell is found again by this.

function addButtons() {
  for (const input of grids.querySelectorAll(`${LOAD}:only-child`)) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "quiet pick", textContent: "…" });
    button.ariaLabel = `${label}: ${input.ariaLabel}`;
    input.after(button);
  }
}

function open(input) {
  key = input.dataset.cell;
  const nominal = input.closest("tr").querySelector('[data-cell$=":nominal"]').value;
  htmx.ajax("GET", `${url}?${new URLSearchParams({ nominal, cell: input.value.trim() })}`, dialog);
}

grids.addEventListener("click", (event) => event.target.matches(".pick") && open(event.target.previousElementSibling));

// Before the bench's own handler, which would move on.
grids.addEventListener(
  "keydown",
  (event) => {
    const input = event.target;
    if (event.key !== "Enter" || event.shiftKey || !input.matches(LOAD) || input.value.trim()) return;
    if (input.dataset.state) return; // A load that was just cleared is saved as that.
    event.preventDefault();
    event.stopPropagation();
    open(input);
  },
  true,
);

dialog.addEventListener("submit", (event) => {
  if (event.target.id !== "load") return;
  event.preventDefault();
  const { tare, prefix } = event.target.querySelector("[data-tare]").dataset;
  const names = new FormData(event.target).getAll("weight").join(" + ");
  dialog.close();
  const input = grids.querySelector(`[data-cell="${CSS.escape(key)}"]`);
  if (!input) return;
  input.value = event.submitter?.value === "none" ? "–" : prefix + (names || tare);
  input.dispatchEvent(new Event("cell-set", { bubbles: true }));
  const next = grids.querySelector(`[data-order="${Number(input.dataset.order) + 1}"]`);
  if (next) input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
  else input.focus();
});

new MutationObserver(addButtons).observe(grids, { childList: true });
addButtons();
