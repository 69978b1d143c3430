// @ts-check

/**
 * Highlights all that shows the same subterm as the element under the pointer.
 * @param {MouseEvent} event
 * @returns {void}
 */
function highlight(event) {
  document.querySelectorAll(".matched").forEach((old) => old.classList.remove("matched"));
  const term = event.target instanceof Element ? event.target.closest("[data-term]") : null;
  const same = `[data-term="${term?.getAttribute("data-term")}"]`;
  term?.closest("section")?.querySelectorAll(same).forEach((own) => own.classList.add("matched"));
}

document.addEventListener("mouseover", highlight);
