// Requests from the bench page.

import { credentials, showSignedOut } from "../session.js";

export const reason = () => document.querySelector("#reason")?.value ?? "";

export class Refused extends Error {
  constructor(problem) {
    super(problem.errors?.[0]?.detail ?? problem.detail);
    this.code = problem.code;
    this.errors = problem.errors ?? [];
  }
}

export async function ask(url, body) {
  const plain = body && !(body instanceof URLSearchParams);
  const response = await fetch(url, {
    method: body ? "POST" : "GET",
    headers: { ...credentials(), ...(plain && { "Content-Type": "application/json" }) },
    body: plain ? JSON.stringify(body) : body,
    signal: AbortSignal.timeout(20000),
  });
  if (response.status >= 500) throw new Error(response.statusText);
  const answer = await response.json();
  showSignedOut(answer.code === "signed-out");
  if (!response.ok) throw new Refused(answer);
  return answer;
}
