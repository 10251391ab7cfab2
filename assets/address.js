// The address holds the whole view. Controls and links change it, and the server draws from it.
(() => {
  const deseason = (window.deseason ??= {});
  const phone = matchMedia("(max-width: 700px)");
  const handledZooms = new WeakSet();
  const ticked = new Map();
  let drawings = 0;
  let typing;
  let wanted;

  deseason.url = () => location.pathname + location.search;
  const address = () => ({ url: deseason.url(), narrow: phone.matches, drawing: ++drawings });
  deseason.current = () => document.querySelector(".window")?.dataset.drawing === `${drawings}`;
  deseason.redraw = () => dash_clientside.set_props("address", { data: address() });

  deseason.set = (changes) => {
    deseason.begin();
    const query = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(changes)) {
      if (value) query.set(name, value);
      else query.delete(name);
    }
    const search = query.toString().replaceAll("%2C", ",").replaceAll("%3A", ":");
    history.replaceState(null, "", location.pathname + (search && `?${search}`));
    deseason.redraw();
  };

  // The page may still show an earlier list, so ticks add up here until it has caught up.
  function tick(control, name, { items, item, empty, others = [], by }) {
    const [list, own] = [ticked.get(name) ?? items, [item, ...others]];
    const rest = list.filter((each) => !own.includes(each));
    const place = Math.max(list.indexOf(item) + by, 0);
    if (by) ticked.set(name, [...rest.slice(0, place), item, ...rest.slice(place)]);
    else ticked.set(name, own.every((each) => list.includes(each)) ? rest : [...new Set([...list, ...own])]);
    control.toggleAttribute("data-flipped");
    return ticked.get(name).join(",") || empty;
  }

  function press(control) {
    const changes = JSON.parse(control.dataset.set);
    for (const [name, value] of Object.entries(changes)) {
      if (value?.items) changes[name] = tick(control, name, value);
      else ticked.set(name, value?.split(",") ?? []);
    }
    deseason.set(changes);
  }

  deseason.go = (url) => {
    const samePage = new URL(url, location).pathname === location.pathname;
    history.pushState(null, "", url);
    deseason.redraw();
    if (samePage) return;
    deseason.caughtUp();
    scrollTo(0, 0);
    const target = new URL(url, location).searchParams.get("open");
    // A link that opens one section is meant to show it.
    wanted = target?.includes(",") ? undefined : target;
    document.getElementById("main")?.focus({ preventScroll: true });
  };

  function zoom(events) {
    const event = events.find((each) => each && !handledZooms.has(each));
    events.forEach((each) => each && handledZooms.add(each));
    if (event?.["xaxis.autorange"]) deseason.set({ range: "all", from: null, to: null });
    const ends = event?.["xaxis.range"] ?? [0, 1].map((end) => event?.[`xaxis.range[${end}]`]);
    if (!ends[0] || !ends[1]) return;
    const [from, to] = ends.map((end) => String(end).replace(" ", "T"));
    const length = new Date(to) - new Date(from) > 10 * 864e5 ? 10 : 16;
    deseason.set({ range: null, from: from.slice(0, length), to: to.slice(0, length) });
  }

  window.dash_clientside = { ...window.dash_clientside, deseason: { address, zoom } };

  document.addEventListener("click", (event) => {
    const control = event.target.closest("[data-set]");
    if (control) return press(control);
    const link = event.target.closest("a[href]");
    const elsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!link || elsewhere || link.origin !== location.origin || link.hash) return;
    const path = link.pathname.slice(document.body.dataset.root.length);
    if (link.hasAttribute("download") || link.target || /^(download\/|api\/|sign-|feed\.)/.test(path)) return;
    event.preventDefault();
    deseason.go(link.href);
  });

  function submit(input) {
    clearTimeout(typing);
    const { sets: name, empty, adds } = input.closest("[data-sets]")?.dataset ?? {};
    if (!name) return;
    const group = groupOf(input);
    const ends = [...group.querySelectorAll("[data-field]")];
    ends.forEach((end) => delete end.dataset.keyed);
    // Without its century, a year is one of the first.
    if (ends.some((end) => end.type === "date" && (end.validity.badInput || end.value.startsWith("0")))) {
      return deseason.say("That date is not complete. Give its day, its month and all of its year.");
    }
    const changes = Object.fromEntries(ends.map((end) => [end.name, end.value]));
    changes[name] = input.value || empty;
    if (adds !== undefined) {
      if (!input.value) return;
      changes[name] = tick(input, name, { items: adds.split(",").filter(Boolean), item: input.value });
    }
    // It stays in its box until the page has caught up.
    deseason.sentOnceDrawn(deseason.keysOf(group));
    deseason.set(changes);
  }

  // A date box and a menu report a change at each key. So what is keyed in counts only once it is
  // finished: by Enter, by leaving it, or by the last digit of a year that comes last.
  const groupOf = (input) => input.closest(".dates") ?? input.closest("[data-sets]");
  const isKeyed = (input) => groupOf(input)?.querySelector("[data-keyed]") && input.closest("[data-sets]");
  const yearIsLast = new Intl.DateTimeFormat().formatToParts().findLast(({ type }) => type !== "literal").type === "year";
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!target.matches?.("input[type=date], select")) return;
    if (key === "Enter" && isKeyed(target)) return event.preventDefault(), submit(target);
    if (!["Tab", "Shift", "Enter", "Escape", " ", "Alt"].includes(key) && !event.altKey) target.dataset.keyed = target.value;
  });
  document.addEventListener("pointerdown", ({ target }) => target.matches?.("select") && delete target.dataset.keyed);
  document.addEventListener("focusout", ({ target, relatedTarget }) => {
    if (target.matches?.("[data-field]") && isKeyed(target) && !groupOf(target).contains(relatedTarget)) submit(target);
  });
  document.addEventListener("change", ({ target }) => {
    const before = target.dataset.keyed;
    if (before === undefined) return submit(target);
    const [from, to] = [...(target.closest(".dates")?.querySelectorAll("input") ?? [])].map(({ value }) => value);
    const finished = target.type === "date" && yearIsLast && before.startsWith("0") && /^[1-9]/.test(target.value);
    if (finished && !(from > to)) submit(target);
  });
  // The box of a search lies outside the form of its button.
  document.addEventListener("keydown", ({ key, target }) => {
    const form = key === "Enter" && target.type === "search" && target.closest(".finding")?.querySelector("form");
    if (!form) return;
    submit(target);
    form.requestSubmit();
  });
  document.addEventListener("input", ({ target }) => {
    if (target.type !== "search") return;
    clearTimeout(typing);
    typing = setTimeout(() => submit(target), 300);
  });
  addEventListener("popstate", deseason.redraw);
  phone.addEventListener("change", deseason.redraw);

  new MutationObserver(() => {
    if (deseason.current()) {
      ticked.clear();
      document.querySelectorAll("[data-flipped]").forEach((each) => delete each.dataset.flipped);
    }
    if (wanted && deseason.current()) {
      document.querySelector(".fold:has(.fold-body)")?.scrollIntoView();
      wanted = undefined;
    }
    const title = document.querySelector(".window")?.dataset.title;
    if (title && title !== document.title) document.title = title;
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-title", "data-drawing"] });
})();
