// Takes over what an earlier version left in the browser's storage: one item for each place, under "STORE:cell:PLACE"
// or "STORE:field:PLACE". Beside its `text`, an item may hold one that was `sent` with no answer, and the item `before` it.

import { stored, storedUnder } from "./outbox.js";

function entriesOf(place, item, isField) {
  const values = [item.sent !== undefined && { ...item, text: item.sent, typing: false, doubt: false }, item.before, item];
  const distinct = values.filter(Boolean).filter((each, index, all) => each.text !== all[index - 1]?.text);
  return distinct.map(({ text, typing, doubt }, index) => ({
    id: `${place}@${item.at}.${index}`, // The same in each tab that finds it.
    at: index + (place.endsWith(":nominal") ? values.length : 0), // Its readings name a point's old nominal value.
    place,
    text,
    label: item.label,
    worded: isField ? [...new URLSearchParams(text).values()].join(" ").trim() : undefined,
    ...(index ? { seen: distinct[index - 1].text } : { [isField ? "token" : "seen"]: item.seen }),
    nominal: place.endsWith(":nominal") ? undefined : item.nominal,
    round: item.round,
    typing: typing || doubt ? "earlier" : undefined,
  }));
}

// `kind` is "cell" or "field".
export function takeOver(outbox, store, kind) {
  const prefix = `${store}:${kind}:`;
  for (const key of storedUnder(prefix)) {
    const item = stored((storage) => JSON.parse(storage.getItem(key)));
    const kept = item && entriesOf(key.slice(prefix.length), item, kind === "field").map((entry) => outbox.put(entry));
    if (kept?.every(Boolean)) stored((storage) => storage.removeItem(key));
  }
}
