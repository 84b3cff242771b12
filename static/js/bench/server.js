// Requests from the bench page.

import { credentials, showSignedOut } from "../session.js";

// The default is the last reason that was finished: half of one must not get into the history.
export const reason = () => document.querySelector("#reason")?.defaultValue ?? "";

export class Refused extends Error {
  constructor(problem) {
    super(problem.errors?.[0]?.detail ?? problem.detail);
    this.code = problem.code;
    this.errors = problem.errors ?? [];
  }
}

// Anything but a refusal in labsys's own words is thrown as a plain error: it may or may not have been carried out.
export async function ask(url, body) {
  const plain = body && !(body instanceof URLSearchParams);
  const response = await fetch(url, {
    method: body ? "POST" : "GET",
    headers: { ...credentials(), ...(plain && { "Content-Type": "application/json" }) },
    body: plain ? JSON.stringify(body) : body,
    signal: AbortSignal.timeout(20000),
  });
  const answer = await response.json();
  if (response.status >= 500 && answer.code !== "disk-full") throw new Error(response.statusText);
  // A proxy, or a network's own sign-in page, can answer anything, even "200 OK".
  if (response.ok ? !answer.bench : !(answer.code && answer.status === response.status)) throw new Error("Not our server's answer");
  showSignedOut(answer.code === "signed-out");
  if (!response.ok) throw new Refused(answer);
  return answer;
}

// A store is named labsys:user:run:start. The start tells its run from one that got the same number after a restore.
export function askToRecord(store, body) {
  const [, , run, started] = store.split(":");
  return ask(`${document.querySelector("#unsent").dataset.runs}${run}/bench/unsaved/`, { ...body, started: Number(started) });
}
