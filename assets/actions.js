// Sends forms and dropped files to the server, and shows what came of it.
(() => {
  const deseason = (window.deseason ??= {});
  let fading;

  deseason.say = (message, stay = false) => {
    const toast = document.getElementById("toast");
    toast.textContent = message;
    clearTimeout(fading);
    if (!stay) fading = setTimeout(() => (toast.textContent = ""), 8000);
  };

  async function post(form, body, previewed) {
    const query = new URLSearchParams({ at: deseason.url(), version: deseason.version(), previewed });
    try {
      const url = `${document.body.dataset.root}action/${form.dataset.action}?${query}`;
      const reply = await fetch(url, { method: "POST", body });
      const type = reply.headers.get("Content-Type") ?? "";
      if (type.includes("json")) return await reply.json();
      if (type.includes("text/plain")) return { error: await reply.text() };
      return { error: `The server refused this (${reply.status} ${reply.statusText}).` };
    } catch {
      return { error: "The server does not answer, or the file is too large. Try again." };
    }
  }

  // Shows which indicators a change would move, and gives whether the editor goes ahead.
  function agreed(effects) {
    const make = (tag, props, ...children) => {
      const element = Object.assign(document.createElement(tag), props);
      element.append(...children);
      return element;
    };
    const rows = effects.map(([title, text]) => make("div", {}, make("dt", {}, title), make("dd", {}, text)));
    const buttons = [
      make("button", { className: "button primary", value: "yes" }, "Go ahead"),
      make("button", { className: "button", autofocus: true }, "Cancel"),
    ];
    const title = "What this will change";
    const dialog = make(
      "dialog",
      { className: "effects", ariaLabel: title },
      make("h2", {}, title),
      make("dl", { className: "facts" }, ...rows),
      make("form", { method: "dialog", className: "toolbar" }, ...buttons),
    );
    document.body.append(dialog);
    dialog.showModal();
    return new Promise((resolve) => {
      dialog.onclose = () => resolve(dialog.returnValue === "yes", dialog.remove());
    });
  }

  function refuse(form, reason) {
    if (!form.isConnected) return deseason.say(reason);
    form.querySelector(".refusal")?.remove();
    const refusal = { className: "refusal", role: "alert", textContent: reason };
    form.append(Object.assign(document.createElement("p"), refusal));
  }

  async function send(form, files = []) {
    if (form.ariaBusy === "true") return;
    // One change at a time: a release could otherwise overtake the policy that was saved before it.
    if (document.body.classList.contains("sending")) {
      return refuse(form, "Not sent, as your last change was still being saved. Send it again.");
    }
    const { stale } = form.closest("[data-stale]")?.dataset ?? {};
    if (stale && deseason.editedBeside(form)) return refuse(form, stale);
    if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
    const body = new FormData(form);
    for (const pair of Object.entries(JSON.parse(form.dataset.values ?? "{}"))) body.set(...pair);
    for (const file of files) body.append("file", file);
    // A dropped file takes the place of the lines typed beside it, and keeps their name.
    const twin = files.length ? form.parentElement.querySelector(`:scope > [data-action="${form.dataset.action}"]:has(textarea)`) : null;
    for (const { name, value } of twin?.querySelectorAll("input") ?? []) body.set(name, value);
    for (const each of [form, twin]) each?.querySelector(".refusal")?.remove();
    form.ariaBusy = "true";
    document.body.classList.add("sending");
    const typed = [form, twin].filter(Boolean).flatMap(deseason.keysOf);
    let outcome = await post(form, body, "");
    while (outcome.preview && (await agreed(outcome.preview))) {
      outcome = await post(form, body, outcome.state);
    }
    form.ariaBusy = "false";
    document.body.classList.remove("sending");
    if (outcome.preview) return;
    // Once the page shows what a colleague did, the next try builds on that.
    if (outcome.overtaken || outcome.message) deseason.caughtUp();
    if (outcome.overtaken) deseason.redraw();
    if (outcome.error) {
      if (outcome.overtaken) deseason.say("Not saved: a colleague was quicker.");
      return refuse(form, outcome.error);
    }
    deseason.sent(typed);
    deseason.say(outcome.message);
    if (outcome.goto) deseason.go(outcome.goto);
    else deseason.redraw();
  }

  document.addEventListener("submit", (event) => {
    if (!event.target.dataset.action) return;
    event.preventDefault();
    send(event.target);
  });

  document.addEventListener("click", ({ target }) => {
    // Meanwhile buttons let a click through to their form, which says why it is not sent.
    if (target.matches(".sending form[data-action]")) return send(target);
    const zone = target.closest(".dropzone");
    if (!zone) return;
    const picker = Object.assign(document.createElement("input"), {
      type: "file",
      accept: zone.dataset.accept,
      multiple: zone.dataset.multiple === "true",
      onchange: () => picker.files.length && send(zone.form, picker.files),
    });
    picker.click();
  });

  // A file dropped anywhere on the page goes to its drop zone.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      const zone = event.target.closest?.(".dropzone") ?? document.querySelector(".dropzone");
      if (!zone) return;
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      const files = [...event.dataTransfer.files];
      if (type === "drop" && files.length) send(zone.form, files);
    });
  }
})();
