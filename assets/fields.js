// Boxes and menus. Pages redraw by themselves, so what is typed or picked is kept here, outside
// the page, until it has been sent or its field has been left behind.
(() => {
  const deseason = (window.deseason ??= {});
  const drafts = new Map();
  let focused;
  let drawnAt;

  const fields = (root = document) => [...root.querySelectorAll("[data-field]")];

  function keyOf(field) {
    const { action, about } = field.form?.dataset ?? {};
    const namesakes = fields(field.form ?? document).filter(({ name }) => name === field.name);
    return JSON.stringify([location.pathname, action, about, field.name, namesakes.indexOf(field)]);
  }

  deseason.unsent = (field) => field?.dataset.field !== undefined && drafts.has(keyOf(field));
  deseason.keysOf = (root) => fields(root).map(keyOf);
  deseason.sent = (keys) => keys.forEach((key) => drafts.delete(key));

  function show(field, value) {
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

  deseason.Field = ({ name, value, kind, hint, options }) => {
    const ref = React.useRef();
    React.useLayoutEffect(() => show(ref.current, value));
    const shared = { ref, name, "data-field": "" };
    if (kind === "lines") {
      return React.createElement("textarea", { ...shared, placeholder: hint, rows: 5 });
    }
    if (!options) {
      const box = { type: kind, placeholder: hint, autoComplete: "off" };
      return React.createElement("input", { ...shared, ...box });
    }
    const items = options.map(([value, text]) => React.createElement("option", { value }, text));
    return React.createElement("select", shared, ...items);
  };

  const keyIfField = (target) => (target.matches?.("[data-field]") ? keyOf(target) : undefined);
  document.addEventListener("input", ({ target }) => {
    if (keyIfField(target)) drafts.set(keyOf(target), target.value);
  });
  document.addEventListener("focusin", ({ target }) => (focused = keyIfField(target)));
  document.addEventListener("pointerdown", () => (focused = undefined));
  // Outside a form, an entry that was not taken must not stay beside a chart of something else.
  document.addEventListener("focusout", ({ target }) => {
    if (!keyIfField(target) || target.form) return;
    setTimeout(() => {
      const left = target.isConnected && document.activeElement !== target;
      if (left && drafts.delete(keyOf(target))) deseason.redraw();
    });
  });

  // A form that gives way to a progress bar comes back; one that the reader closed does not.
  new MutationObserver(() => {
    if (drawnAt === deseason.url() || !deseason.current()) return;
    drawnAt = deseason.url();
    const present = new Set(deseason.keysOf(document));
    deseason.sent([...drafts.keys()].filter((key) => !present.has(key)));
    if (!present.has(focused)) focused = undefined;
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-drawing"] });
})();
