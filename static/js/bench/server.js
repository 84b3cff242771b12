// Requests from the bench page.

const bench = document.querySelector("#bench");

export const reason = () => document.querySelector("#reason")?.value ?? "";

export class Refused extends Error {
  constructor(problem) {
    super(problem.errors?.[0]?.detail ?? problem.detail);
    this.code = problem.code;
    this.errors = problem.errors ?? [];
  }
}

export async function ask(url, body) {
  // Signing in again, in another tab, changes the token.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? bench.dataset.csrf;
  const plain = body && !(body instanceof URLSearchParams);
  const response = await fetch(url, {
    method: body ? "POST" : "GET",
    headers: { Accept: "application/json", "X-CSRFToken": token, ...(plain && { "Content-Type": "application/json" }) },
    body: plain ? JSON.stringify(body) : body,
    signal: AbortSignal.timeout(20000),
  });
  if (response.status >= 500) throw new Error(response.statusText);
  const answer = await response.json();
  if (!response.ok) throw new Refused(answer);
  return answer;
}
