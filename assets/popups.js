// The meaning of a term, the download menu, and charts saved as pictures.
(() => {
  const meaning = Object.assign(document.createElement("div"), {
    id: "meaning",
    role: "tooltip",
    hidden: true,
  });
  document.body.append(meaning);

  function explain({ target }) {
    if (target === meaning) return;
    const term = target.closest?.(".term");
    meaning.hidden = !term;
    if (!term) return;
    meaning.textContent = term.dataset.meaning;
    document.querySelector("[aria-describedby=meaning]")?.removeAttribute("aria-describedby");
    term.setAttribute("aria-describedby", "meaning");
    const { left, bottom } = term.getBoundingClientRect();
    const room = document.documentElement.clientWidth - meaning.offsetWidth - 8;
    meaning.style.left = `${Math.max(Math.min(left, room), 8)}px`;
    meaning.style.top = `${bottom + scrollY + 4}px`;
  }

  function closeMenus(except) {
    for (const menu of document.querySelectorAll(".menu[open]")) {
      if (menu !== except) menu.open = false;
    }
  }

  const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

  // A picture leaves the page, so it takes the title, units and source with it.
  function savePicture(card, format) {
    const plot = card.querySelector(".js-plotly-plot");
    if (!plot) return;
    const captions = document.querySelectorAll(`.title h1, #${card.id} figcaption :is(h2, p)`);
    const [subtitle, ...titles] = [...captions].map((each) => each.textContent).reverse();
    const layout = structuredClone(plot.layout);
    const lines = card.dataset.credit.match(/.{1,160}(\s|$)|.{160}/g) ?? [];
    const text = lines.map(plain).join("<br>");
    const credit = { text, align: "left", showarrow: false, font: { size: 12 } };
    const corner = { xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top" };
    layout.annotations = [...(layout.annotations ?? []), { ...credit, ...corner, yshift: -56 }];
    layout.margin = { ...layout.margin, l: 70, t: layout.showlegend ? 150 : 100, b: 100 };
    layout.title = {
      text: plain([...new Set(titles.reverse())].join(" · ")),
      subtitle: { text: plain(subtitle), font: { size: 14, color: "#5b6673" } },
      font: { size: 20, color: "#1c2733", family: "Georgia, serif" },
      x: 0.02,
      y: 0.95,
    };
    const size = { width: 1100, height: Math.max(plot.clientHeight + 220, 560) };
    const file = { format, filename: card.dataset.name, scale: format === "png" ? 2 : 1 };
    Plotly.downloadImage({ data: plot.data, layout }, { ...size, ...file });
  }

  document.addEventListener("mouseover", explain);
  document.addEventListener("focusin", explain);
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    meaning.hidden = true;
    document.activeElement.closest(".menu")?.querySelector("summary").focus();
    closeMenus();
  });
  document.addEventListener("click", ({ target }) => {
    closeMenus(target.closest(".menu"));
    const format = target.closest("[data-picture]")?.dataset.picture;
    if (format) savePicture(target.closest(".chart"), format);
  });
})();
