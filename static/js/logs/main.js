// The page for a logger's file: uploading, waiting for the reader, and keeping the preview up to date.

import { startPlot } from "./plot.js";

const form = document.querySelector("#logs");
const [file, drop, upload] = ["#file", "#drop", "#upload"].map((id) => form.querySelector(id));

// The page's guard against a second click must not swallow the next step.
function send(button) {
  delete form.dataset.sent;
  form.requestSubmit(button);
}

upload.hidden = true;
file.addEventListener("change", () => file.files.length && send(upload));
document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  drop.classList.add("over");
});
document.addEventListener("dragleave", () => drop.classList.remove("over"));
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  file.files = event.dataTransfer.files;
  send(upload);
});

async function untilRead(bar) {
  for (;;) {
    await new Promise((wake) => setTimeout(wake, 400));
    const answer = await fetch(bar.dataset.progress, { headers: { Accept: "application/json" } }).catch(() => null);
    if (!answer || answer.status >= 500) continue;
    const outcome = await answer.json();
    if (outcome.status !== "pending") return;
    bar.value = outcome.progress;
  }
}

const bars = [...form.querySelectorAll("[data-progress]")];
if (bars.length) Promise.all(bars.map(untilRead)).then(() => send(form.querySelector("#refresh")));

for (const reason of form.querySelectorAll(".exclusions input")) if (reason.value) reason.closest("details").open = true;
form.addEventListener("change", (event) => event.target === file || form.dispatchEvent(new Event("replan")));
if (form.querySelector("#plot")) startPlot(form);
