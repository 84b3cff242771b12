// The service worker. When the server cannot be reached, it answers with the copies that copy.js keeps.
// It stores nothing itself, and always asks the server first.

const PATIENCE = 8000;
const BENCH = /^\/runs\/\d+\/$/;

// For each page that is a copy, its cache: its scripts must be those that it was kept with.
const copies = new Map();

async function lastKept(path) {
  for (const cacheName of (await caches.keys()).reverse()) {
    const kept = cacheName.split(" ")[2];
    const page = kept && (path === "/" || path === kept) && (await caches.match(kept, { cacheName }));
    if (page) return { cacheName, kept, page };
  }
  return undefined;
}

async function open(event, path) {
  const asked = fetch(event.request);
  const answer = await Promise.race([asked.catch(() => null), new Promise((resolve) => setTimeout(resolve, PATIENCE))]);
  // Statuses above 500 are a proxy's, or a network's own sign-in page.
  const copy = answer?.status <= 500 ? undefined : await lastKept(path).catch(() => undefined);
  if (!copy) return asked;
  if (copy.kept !== path) return Response.redirect(copy.kept);
  copies.set(event.resultingClientId, copy.cacheName);
  return copy.page;
}

self.addEventListener("install", () => self.skipWaiting());

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const path = new URL(request.url).pathname;
  const cacheName = copies.get(event.clientId);
  if (request.method !== "GET") return;
  if (request.mode === "navigate") {
    if (path === "/" || BENCH.test(path)) event.respondWith(open(event, path));
  } else if (cacheName && path.startsWith("/static/")) {
    event.respondWith(caches.match(request, { cacheName, ignoreVary: true }).then((kept) => kept ?? fetch(request)));
  }
});
