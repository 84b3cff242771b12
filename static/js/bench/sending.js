// Takes an outbox's entries to the server, and its answers back. `post(body)` asks it, and throws if it refuses.

const BATCH = 2000;
const MAX_TEXT_LENGTH = 10000;

// Gives the entries that are now saved.
export async function sendReadings(outbox, post) {
  outbox.catchUp();
  const batch = outbox.sendable.slice(0, BATCH);
  if (!batch.length) return [];
  const readings = batch.map(({ id, place, text, seen, nominal }) => {
    const [, point, column] = place.match(/^(\d+):(.*)$/);
    return { key: id, point: Number(point), column, value: text, seen, nominal };
  });
  try {
    await post({ readings });
  } catch (error) {
    const named = error.errors?.filter(({ path }) => /^readings\.\d+/.test(path)) ?? [];
    if (!named.length) throw error;
    for (const { path, detail } of named) {
      const [, index, part] = path.split(".");
      const moved = part === "nominal";
      outbox.refuse(batch[index], { problem: detail, moved, conflict: !moved && error.code === "changed-meanwhile" });
    }
    return []; // The server saves all or nothing, so the others go again.
  }
  for (const entry of batch) outbox.settle(entry);
  return batch;
}

export const inWords = ({ text, worded }) => worded ?? text;

// The server takes no NUL, no half of a surrogate pair and no endless text. A refusal would keep the value here for good.
const storable = (text) => text.slice(0, MAX_TEXT_LENGTH).replace(/[\0\p{Surrogate}]/gu, "\uFFFD");

// Puts the values that were refused or given up into the run's history.
export async function sendUnsaved(outbox, post, closed = false) {
  const batch = outbox.unrecorded(closed).slice(0, BATCH);
  if (!batch.length) return;
  const values = batch.map((entry) => ({ key: entry.id, label: storable(entry.label), text: storable(inWords(entry)) }));
  const { saved } = await post({ values });
  // One may have been saved after all, by a request whose answer was lost.
  for (const entry of batch) outbox[saved.includes(entry.id) ? "settle" : "noteRecorded"](entry);
}
