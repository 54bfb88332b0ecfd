// The views that the reader has been through. The page's own Back and the browser's both move along them.

const trail = (() => {
  const views = [];
  let at = 0;
  let capture;
  let restore;
  // Tells this visit's entries in the browser's history from those made before a reload.
  const visit = Math.random();
  // A frame shares the history of the page around it, such as a notebook, which is not ours to fill.
  let isInHistory = window === window.top;

  function record(method) {
    try {
      if (isInHistory) history[method]({ visit, at }, "");
    } catch {
      isInHistory = false; // a browser may limit how fast entries are made
    }
  }

  function moveTo(next) {
    views[at] = capture();
    at = next;
    restore(views[at]);
  }

  return {
    // capture returns the present view, and restore shows one again.
    start(callbacks) {
      ({ capture, restore } = callbacks);
      record("replaceState");
      addEventListener("popstate", (event) => isInHistory && moveTo(event.state?.visit === visit ? event.state.at : 0));
    },
    // Keeps the present view, which is about to change.
    leave() {
      views.splice(at, Infinity, capture());
      at++;
      record("pushState");
    },
    back() {
      if (at === 0) return;
      if (isInHistory) history.back();
      else moveTo(at - 1);
    },
  };
})();
