// A click on a chart writes its date into the page's box of dates, where there is one.
(() => {
  const handled = new WeakSet();
  let shifted = false;
  document.addEventListener("pointerdown", (event) => (shifted = event.shiftKey), true);

  function pick(clicks) {
    const click = clicks.find((each) => each && !handled.has(each));
    clicks.forEach((each) => each && handled.add(each));
    const box = document.querySelector(".picking textarea");
    if (!click || !box) return;
    const { x } = click.points[0];
    const day = (typeof x === "number" ? new Date(x).toISOString() : x).slice(0, 10);
    const lines = box.value.split("\n").filter((line) => line.trim());
    const first = shifted && lines.length ? [lines.pop().split(" to ")[0]] : [];
    box.value = [...lines, [...first, day].sort().join(" to ")].join("\n");
    box.dispatchEvent(new Event("input", { bubbles: true }));
    deseason.say(`Added to the dates: ${box.value.split("\n").pop()}`);
  }

  window.dash_clientside = { ...window.dash_clientside, picking: { pick } };
})();
