// Asks the server whether jobs have ended or data have changed, and then redraws the page.
(() => {
  const deseason = (window.deseason ??= {});
  const WATCHED_JOBS = 40;
  const BUSY_MS = 350;
  const IDLE_MS = 3000;
  const AGAIN_MS = 1000;
  let asked = 0;
  let redrawn = 0;
  let offline = false;

  function showProgress(jobs) {
    for (const watcher of document.querySelectorAll(".waiting > [data-alone=true]")) {
      const job = jobs[watcher.dataset.jobs];
      if (job?.done == null) continue;
      watcher.parentNode.querySelector("progress").value = job.done;
      watcher.parentNode.querySelector(".detail").dataset.text = job.message;
    }
  }

  // Figures must not change unnoticed while somebody types a note on them.
  const typing = () => deseason.unsent(document.activeElement);
  const drawing = () => document.querySelector("#window[data-dash-is-loading]");

  async function ask() {
    const page = document.querySelector(".window");
    const watchers = [...document.querySelectorAll("[data-jobs]")];
    const keys = [...new Set(watchers.flatMap((each) => each.dataset.jobs.split(",")))];
    if (!page || document.hidden || drawing()) return;
    const again = document.querySelector("[data-again]");
    if (!keys.length && Date.now() - asked < (again ? AGAIN_MS : IDLE_MS)) return;
    asked = Date.now();
    const drawn = page.dataset.drawing;
    const jobs = keys.slice(0, WATCHED_JOBS).join(",");
    const reply = await fetch(`${document.body.dataset.root}api/pulse?jobs=${jobs}`);
    if (reply.status === 401) return location.reload();
    if (reply.status === 429) return deseason.say("Too many requests. This page will catch up.");
    const pulse = await reply.json();
    showProgress(pulse.jobs);
    const ended = Object.values(pulse.jobs).includes(null);
    if (offline) deseason.say("");
    offline = false;
    // The answer is out of date if the page was drawn again while it was on its way.
    if (drawing() || page.dataset.drawing !== drawn) return;
    const due = again && Date.now() - redrawn >= AGAIN_MS;
    const changed = (due || pulse.stamp !== page.dataset.stamp) && !typing();
    if (changed) redrawn = Date.now();
    if (ended || changed || !deseason.current()) deseason.redraw();
  }

  async function beat() {
    try {
      await ask();
    } catch {
      offline = true;
      deseason.say("The server does not answer. This page will catch up when it is back.", true);
    }
    setTimeout(beat, offline ? IDLE_MS : BUSY_MS);
  }

  asked = Date.now();
  beat();
})();
