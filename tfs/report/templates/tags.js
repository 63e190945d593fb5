// Lights up equal tags, and folds whole entries. Folding one matrix needs no script.
// Each output of a notebook brings a copy, so the listeners are on the document and are added once.
(() => {
  for (const controls of document.querySelectorAll(".tfs .controls")) controls.hidden = false;
  if (window.tfsListens) return;
  window.tfsListens = true;

  const tagAt = (event) => event.target.closest?.(".tfs [data-tag]") ?? null;
  let pointedAt = null;
  let focused = null;

  // A tag's number holds from a source to its target. A folded matrix that hides the tag is marked in its place.
  function light() {
    for (const lit of document.querySelectorAll(".tfs .lit, .tfs .holds-lit")) lit.classList.remove("lit", "holds-lit");
    const tag = pointedAt ?? focused;
    if (!tag) return;
    const scope = tag.closest(".passage") ?? tag.closest(".structure");
    for (const same of scope.querySelectorAll(`[data-tag="${tag.dataset.tag}"]`)) {
      same.classList.add("lit");
      for (let fold = same.closest("details.matrix"); fold; fold = fold.parentElement.closest("details.matrix")) {
        fold.classList.add("holds-lit");
      }
    }
  }

  function follow(type, update) {
    document.addEventListener(type, (event) => {
      const before = pointedAt ?? focused;
      update(tagAt(event));
      if ((pointedAt ?? focused) !== before) light();
    });
  }
  follow("mouseover", (tag) => { pointedAt = tag; });
  follow("mouseout", () => { pointedAt = null; });
  follow("focusin", (tag) => { focused = tag; pointedAt = null; });
  follow("focusout", () => { focused = null; });

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.(".tfs button[data-open]");
    if (!button) return;
    const open = button.dataset.open === "yes";
    for (const fold of button.closest(".entry").querySelectorAll(open ? "details" : "details.matrix")) fold.open = open;
  });
})();
