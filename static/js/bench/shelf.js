// Where the copies of bench pages lie: a cache for each, named "bench USER PATH". worker.js reads them.
// Browsers allow this only over HTTPS, or on the server's own machine.

const MOST = 30;
const user = document.querySelector("#signed-out")?.dataset.user;
const own = `bench ${user} `;

export const possible = "caches" in window && "serviceWorker" in navigator;
export const open = (path = location.pathname) => caches.open(own + path);

const names = async () => (possible ? await caches.keys().catch(() => []) : []).filter((name) => name.startsWith("bench "));
const remove = async (unwanted) => Promise.all((await names()).filter(unwanted).map((name) => caches.delete(name)));

export const paths = async () => (await names()).map((name) => name.split(" ")[2]);
export const clear = () => remove(() => true);
export const removeThisPage = () => remove((name) => name === own + location.pathname);

// Every page does this. Nobody signs in without passing a page that is nobody's, and that one leaves no copy.
export function tidy() {
  remove((name, index, all) => !name.startsWith(own) || index < all.length - MOST);
  if (!document.querySelector("#bench")) removeThisPage();
}
