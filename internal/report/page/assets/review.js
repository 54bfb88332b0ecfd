// The order in which keys are reviewed, and the filters of their list.

const [FOUND, DECLARED, RUNNER_UP] = [0, 1, 2];

const isUndecided = (key) => !decisions.of(key);

// Each filter's label and test, by its name.
const FILTERS = new Map([
  ["all", ["All", () => true]],
  ["problems", ["Problems", (key) => problemsOf(key).length > 0]],
  ["undecided", ["Undecided", isUndecided]],
  ...(keys.some((key) => key.is_new) ? [["new", ["New", (key) => key.is_new]]] : []),
]);

// Unless all runners-up are listed, one stands just after the key that beat it. The review then goes on from there.
const anchorOf = (key) => (key.chosen || isTicked("runners") ? key : (alternativesTo(key).find((other) => other.chosen) ?? key));

function standing(key) {
  const { chosen, is_declared } = anchorOf(key);
  return !chosen ? RUNNER_UP : is_declared ? DECLARED : FOUND;
}

// Doubtful keys come first, then the declared ones, then the runners-up that came closest. No decision moves a key.
function reviewOrder(a, b) {
  const [first, second] = [anchorOf(a), anchorOf(b)];
  const byScore = first.chosen ? first.score - second.score : second.score - first.score;
  return standing(a) - standing(b) || byScore || first.id - second.id || b.chosen - a.chosen || a.id - b.id;
}

function reviewQueue() {
  const [, passes] = FILTERS.get(state.filter);
  return scope()
    .drawn.filter((key) => key === state.selected || passes(key))
    .sort(reviewOrder);
}

// Returns the key of a queue that comes after the reader's place, or before it. The place need not be in the queue.
function neighbourIn(queue, by) {
  const isBeyond = (key) => !state.place || by * reviewOrder(key, state.place) > 0;
  return by > 0 ? queue.find(isBeyond) : queue.findLast(isBeyond);
}

// Looks further down the list, then from its top, and then at the chosen keys of other layers and of folded copies.
function nextUndecided() {
  const isOpen = (key) => key !== state.selected && isUndecided(key);
  const listed = reviewQueue().filter(isOpen);
  const [, passes] = FILTERS.get(state.filter);
  return neighbourIn(listed, 1) ?? listed[0] ?? keys.filter((key) => key.chosen && isOpen(key) && passes(key)).sort(reviewOrder)[0];
}
