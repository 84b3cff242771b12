// What every page does.

import "./bench/left_over.js";
import "./early.js";
import "./going_back.js";
import "./session.js";

const dialog = document.querySelector("#dialog");
dialog.addEventListener("htmx:afterSwap", () => dialog.open || dialog.showModal());
dialog.addEventListener("click", (event) => {
  const box = dialog.getBoundingClientRect();
  const beside = event.clientX < box.left || event.clientX > box.right || event.clientY < box.top || event.clientY > box.bottom;
  if (event.target === dialog && beside) dialog.close();
});

document.querySelector("[data-back]")?.addEventListener("click", () => history.back());
document.querySelector(".invalid :is(input, select, textarea)")?.focus();

// htmx shows no error, so a button that met a full disk would seem to do nothing.
document.addEventListener("htmx:afterRequest", ({ detail: { elt, xhr, requestConfig } }) => {
  if (requestConfig.verb !== "post") return;
  if (elt.nextElementSibling?.id === "error") elt.nextElementSibling.remove();
  if (xhr.status >= 500) elt.after(new DOMParser().parseFromString(xhr.responseText, "text/html").querySelector("#error") ?? "");
});

// "/" leads to the search box.
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, select, textarea")) return;
  event.preventDefault();
  document.querySelector("#search-all")?.focus();
});

// A second click must not make a second record.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post" || form.hasAttribute("hx-post")) return;
  if (form.dataset.sent) event.preventDefault();
  form.dataset.sent = "yes";
  setTimeout(() => delete form.dataset.sent, 3000);
});

// The captions that name the record's own unit follow its choice.
const unit = document.querySelector('[name="unit"]');
if (unit) {
  const captions = document.querySelectorAll(".unit[data-own]");
  const follow = () => {
    const symbol = unit.selectedOptions ? unit.value && unit.selectedOptions[0].text : unit.value;
    for (const caption of captions) caption.textContent = symbol;
  };
  unit.addEventListener("input", follow);
  follow();
}

// Simple acceptance comes with a proposal for the least ratio of limit to U. It goes again with the rule, unless changed.
document.addEventListener("change", ({ target: rule }) => {
  const proposal = rule.dataset?.proposedRatio;
  if (!proposal) return;
  const ratio = rule.closest(".field").querySelector("[data-ratio]");
  if (rule.value === "simple" && !ratio.value) ratio.value = ratio.dataset.ratio = proposal;
  else if (rule.value !== "simple" && ratio.value === ratio.dataset.ratio) ratio.value = "";
});
