// Counts down the method's waits. It only guides: a reading can be typed at any time.

const timer = document.querySelector("#timer");
const [words, clock, stopper] = timer.children;
let ticking;

export function stop() {
  clearInterval(ticking);
  timer.classList.remove("ready");
  timer.classList.add("idle");
}

// `steps` is a list of [what to do, seconds].
export function start(steps, finished = () => {}) {
  stop();
  timer.classList.remove("idle");
  const began = Date.now();
  const tick = () => {
    let left = (began - Date.now()) / 1000;
    const step = steps.find(([, seconds]) => {
      left += seconds;
      return left > 0;
    });
    const seconds = Math.ceil(left);
    words.textContent = (step ?? steps.at(-1))[0];
    clock.textContent = step
      ? `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`
      : document.querySelector("#words").dataset.ready;
    if (step) return;
    clearInterval(ticking);
    timer.classList.add("ready");
    finished();
  };
  ticking = setInterval(tick, 250);
  tick();
}

stopper.addEventListener("click", stop);
