// The side panel, which shows the lists, one key or one table, and keeps the reader's place in them.

const panel = (() => {
  const node = byId("panel");
  let showing = null;
  let listScroll = 0;

  function content(view, actions) {
    const { selected, matches, queue } = view;
    if (selected) return isKey(selected) ? keyDetails(selected, queue, actions) : tableDetails(selected, matches, actions);
    return matches ? lists.results(matches, actions) : lists.overview(view, actions);
  }

  function show(view, actions) {
    const { selected } = view;
    const focusedId = node.contains(document.activeElement) ? document.activeElement.id : null;
    if (!showing) listScroll = node.scrollTop;
    const scroll = selected === showing ? node.scrollTop : selected ? 0 : listScroll;
    node.replaceChildren(html("div", {}, content(view, actions)));
    node.scrollTop = scroll;
    // The review may have gone on far beyond the part of the list that was left.
    if (isKey(showing) && !selected) node.querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest" });
    showing = selected;
    // The keyboard's place must survive the rebuilding of what it was on.
    if (focusedId !== null) ((focusedId && byId(focusedId)) || node).focus({ preventScroll: true });
  }

  // Marks some columns of the open table, and scrolls to the first if it is out of sight.
  function showColumns(names) {
    const rows = [...node.querySelectorAll("tr[data-column]")];
    const found = names.map((name) => rows.find((row) => row.dataset.column === name));
    for (const row of found) row?.classList.add("sought");
    const isHidden = found[0]?.getBoundingClientRect().bottom > node.getBoundingClientRect().bottom;
    if (isHidden) found[0].scrollIntoView({ block: "center" });
  }

  return { show, showColumns };
})();
