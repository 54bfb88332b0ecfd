package keys

import (
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/features"
)

// The folders of one tree may be the schemas of one database, or databases that have nothing to do with each other.
// Both have a table of users, numbered from 1.

// isNear is false if two tables lie in different folders that are each large enough to be a database.
func (f *finder) isNear(a, b int) bool {
	scopeA, scopeB := f.parents.folders[f.tables[a].Folder], f.parents.folders[f.tables[b].Folder]
	return scopeA == scopeB || scopeA == nil || scopeB == nil
}

// isHidden reports whether a parent lies in another database, and the child's own has a table of that name.
func (f *finder) isHidden(child, parent int) bool {
	return !f.isNear(child, parent) && f.parents.folders[f.tables[child].Folder].tableNames[f.tables[parent].Name]
}

// keepApart drops the references between two folders, unless one of them is too good to be chance, or the two are
// schemas of one file.
func (f *finder) keepApart() {
	foldersOf := func(o *offer) [2]string {
		from, to := f.tables[o.From].Folder, f.tables[o.To].Folder
		return [2]string{min(from, to), max(from, to)}
	}
	linked := map[[2]string]bool{}
	for t := range f.children {
		for _, o := range f.children[t].offers {
			if !f.isNear(o.From, o.To) && !linked[foldersOf(o)] {
				linked[foldersOf(o)] = f.linksFolders(o)
			}
		}
	}
	for t := range f.children {
		own := &f.children[t]
		own.offers = slices.DeleteFunc(own.offers, func(o *offer) bool { return !f.isNear(o.From, o.To) && !linked[foldersOf(o)] })
	}
}

// linksFolders reports whether a reference shows that the folders of its two tables belong together.
func (f *finder) linksFolders(o *offer) bool {
	const fewestValues, leastCoverage, unlikely = 10, 0.5, 20
	fromFile, _, isSchema := strings.Cut(f.tables[o.From].Folder, "\x00")
	if o.Declared || isSchema && strings.HasPrefix(f.tables[o.To].Folder, fromFile+"\x00") {
		return true
	}
	if o.IsComposite() || o.Shared < fewestValues {
		return false
	}
	from, to := f.place(o.Child[0]), f.place(o.Parent[0])
	isUnlikely := features.ValueEvidence(&o.Candidate, f.column(from), f.column(to)) >= unlikely
	if f.ranker.Names().Match(from, to).Strength < spelledOut {
		return isUnlikely && f.ranker.Names().IsBlank(from)
	}
	return isUnlikely || containment(&o.Candidate) >= 0.9 && float64(o.Shared) >= leastCoverage*float64(o.ToDistinct)
}
