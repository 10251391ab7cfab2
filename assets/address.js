// The address holds the whole view. Controls and links change it, and the server draws from it.
(() => {
  const deseason = (window.deseason ??= {});
  const phone = matchMedia("(max-width: 700px)");
  const handledZooms = new WeakSet();
  let drawings = 0;
  let typing;
  let wanted;

  deseason.url = () => location.pathname + location.search;
  const address = () => ({ url: deseason.url(), narrow: phone.matches, drawing: ++drawings });
  deseason.current = () => document.querySelector(".window")?.dataset.drawing === `${drawings}`;
  deseason.redraw = () => dash_clientside.set_props("address", { data: address() });

  deseason.set = (changes) => {
    const query = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(changes)) {
      if (value) query.set(name, value);
      else query.delete(name);
    }
    const search = query.toString().replaceAll("%2C", ",").replaceAll("%3A", ":");
    history.replaceState(null, "", location.pathname + (search && `?${search}`));
    deseason.redraw();
  };

  deseason.go = (url) => {
    const samePage = new URL(url, location).pathname === location.pathname;
    history.pushState(null, "", url);
    deseason.redraw();
    if (samePage) return;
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
    if (control) return deseason.set(JSON.parse(control.dataset.set));
    const link = event.target.closest("a[href]");
    const elsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!link || elsewhere || link.origin !== location.origin || link.hash) return;
    const path = link.pathname.slice(document.body.dataset.root.length);
    if (link.hasAttribute("download") || /^(download\/|api\/|sign-|feed\.)/.test(path)) return;
    event.preventDefault();
    deseason.go(link.href);
  });

  function submit(input) {
    clearTimeout(typing);
    const { sets: name, empty } = input.closest("[data-sets]")?.dataset ?? {};
    // A year that is still being typed is a valid date too.
    if (!name || (input.type === "date" && input.value.startsWith("0"))) return;
    const changes = { [name]: input.value || empty };
    for (const end of input.closest(".dates")?.querySelectorAll("input") ?? []) {
      changes[end.name] = end.value;
    }
    deseason.sent(deseason.keysOf(input.closest(".dates") ?? input.closest("[data-sets]")));
    deseason.set(changes);
  }

  document.addEventListener("change", ({ target }) => submit(target));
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
    if (wanted && deseason.current()) {
      document.querySelector(".fold:has(.fold-body)")?.scrollIntoView();
      wanted = undefined;
    }
    const title = document.querySelector(".window")?.dataset.title;
    if (title && title !== document.title) document.title = title;
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-title", "data-drawing"] });
})();
