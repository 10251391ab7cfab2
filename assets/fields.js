// Boxes and menus. Pages redraw by themselves, so what is typed or picked is kept here, outside
// the page, until it has been sent or its field has been left behind.
(() => {
  const deseason = (window.deseason ??= {});
  const drafts = new Map();
  // The version of what this page changes, as it was at the first key or tick on it.
  let begun;
  const leaving = new Set();
  let focused;
  const drawnValues = new WeakMap();
  let drawnAt;

  const fields = (root = document) => [...root.querySelectorAll("[data-field]")];

  function keyOf(field) {
    const { action, about } = field.form?.dataset ?? {};
    const namesakes = fields(field.form ?? document).filter(({ name }) => name === field.name);
    return JSON.stringify([location.pathname, action, about, field.name, field.dataset.field || namesakes.indexOf(field)]);
  }

  const drawnVersion = () => document.querySelector(".window")?.dataset.version ?? "";
  deseason.version = () => (begun?.page === location.pathname && begun.version) || drawnVersion();
  deseason.begin = () => (begun = { page: location.pathname, version: deseason.version() });
  deseason.caughtUp = () => (begun = undefined);
  deseason.sentOnceDrawn = (keys) => keys.forEach((key) => leaving.add(key));
  deseason.unsent = (field) =>
    field?.dataset.field !== undefined && (field.dataset.keyed !== undefined || (field.form && drafts.has(keyOf(field))));
  deseason.editedBeside = (form) =>
    fields().some((field) => field.form && field.form !== form && deseason.unsent(field) && field.value !== drawnValues.get(field));
  deseason.keysOf = (root) => fields(root).map(keyOf);
  deseason.sent = (keys) => keys.forEach((key) => drafts.delete(key));

  function show(field, value) {
    drawnValues.set(field, value);
    // A date that is half typed has no value that could be put back.
    if (field.dataset.keyed !== undefined && field === document.activeElement) return;
    if (deseason.current() && leaving.delete(keyOf(field))) drafts.delete(keyOf(field));
    const draft = drafts.get(keyOf(field));
    const offered = !field.options || [...field.options].some((option) => option.value === draft);
    const wanted = draft !== undefined && offered ? draft : value;
    if (field.value !== wanted) field.value = wanted;
    if (field.selectedIndex < 0) field.selectedIndex = 0;
    // A notice that appears above a field has React build the field anew.
    if (focused === keyOf(field) && document.activeElement === document.body) {
      field.focus({ preventScroll: true });
    }
  }

  deseason.Field = ({ name, value, kind, hint, options, slot }) => {
    const ref = React.useRef();
    React.useLayoutEffect(() => show(ref.current, value));
    const shared = { ref, name, "data-field": slot ?? "" };
    if (kind === "lines") {
      return React.createElement("textarea", { ...shared, placeholder: hint, rows: 5 });
    }
    if (!options) {
      const box = { type: kind, placeholder: hint, autoComplete: "off", max: kind === "date" ? "9999-12-31" : undefined };
      return React.createElement("input", { ...shared, ...box });
    }
    const items = options.map(([value, text]) => React.createElement("option", { value }, text));
    return React.createElement("select", shared, ...items);
  };

  // Tables and pictures with more parts than Dash can draw quickly. The server escapes their text.
  deseason.Markup = ({ html }) => React.createElement("div", { dangerouslySetInnerHTML: { __html: html } });

  const keyIfField = (target) => (target.matches?.("[data-field]") ? keyOf(target) : undefined);
  document.addEventListener("input", ({ target }) => {
    if (!keyIfField(target)) return;
    deseason.begin();
    leaving.delete(keyOf(target));
    drafts.set(keyOf(target), target.value);
  });
  document.addEventListener("focusin", ({ target }) => (focused = keyIfField(target)));
  document.addEventListener("pointerdown", () => (focused = undefined));
  // Outside a form, an entry that was not taken must not stay beside a chart of something else.
  document.addEventListener("focusout", ({ target }) => {
    if (!keyIfField(target) || target.form) return;
    setTimeout(() => {
      const left = target.isConnected && !(target.closest(".dates") ?? target).contains(document.activeElement);
      if (left && !leaving.has(keyOf(target)) && drafts.delete(keyOf(target))) deseason.redraw();
    });
  });

  // A form that gives way to a progress bar comes back; one that the reader closed does not.
  new MutationObserver(() => {
    if (!deseason.current()) return;
    for (const field of fields().filter((each) => leaving.has(keyOf(each)))) show(field, drawnValues.get(field));
    if (drawnAt === deseason.url() || document.querySelector("[data-jobs]")) return;
    drawnAt = deseason.url();
    const present = new Set(deseason.keysOf(document));
    deseason.sent([...drafts.keys()].filter((key) => !present.has(key)));
    if (!present.has(focused)) focused = undefined;
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-drawing"] });
})();
