package keys

import (
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
)

// The folders of one tree may be the schemas of one database, or databases that have nothing to do with each other.
// Both have a table of users, numbered from 1.

// isNear is false if two tables lie in different folders that are each large enough to be a database.
func (g *Ground) isNear(a, b int) bool {
	scopeA, scopeB := g.parents.homes[a], g.parents.homes[b]
	return scopeA == scopeB || scopeA == nil || scopeB == nil
}

// isHidden reports whether a parent lies in another database, and the child's own has a table of that name.
func (g *Ground) isHidden(child, parent int) bool {
	return !g.isNear(child, parent) && g.parents.homes[child].tableNames[g.Tables[parent].Name]
}

// keepApart drops the references between two folders, unless one of them is too good to be chance, or the two are
// schemas of one file.
func (g *Ground) keepApart(candidates Candidates) {
	foldersOf := func(o *candidate) [2]string {
		from, to := g.Tables[o.From].Folder, g.Tables[o.To].Folder
		return [2]string{min(from, to), max(from, to)}
	}
	linked := map[[2]string]bool{}
	for _, own := range candidates {
		for _, o := range own {
			if !g.isNear(o.From, o.To) && !linked[foldersOf(o)] {
				linked[foldersOf(o)] = g.linksFolders(o)
			}
		}
	}
	for t, own := range candidates {
		candidates[t] = slices.DeleteFunc(own, func(o *candidate) bool { return !g.isNear(o.From, o.To) && !linked[foldersOf(o)] })
	}
}

// linksFolders reports whether a reference shows that the folders of its two tables belong together.
func (g *Ground) linksFolders(o *candidate) bool {
	const fewestValues, leastCoverage, unlikely = 10, 0.5, 20
	fromFile, _, isSchema := strings.Cut(g.Tables[o.From].Folder, "\x00")
	if o.Declared || o.Vouched > 0 || isSchema && strings.HasPrefix(g.Tables[o.To].Folder, fromFile+"\x00") {
		return true
	}
	if o.IsComposite() || o.Shared < fewestValues {
		return false
	}
	from, to := survey.PlaceOf(o.child[0]), survey.PlaceOf(o.parent[0])
	isUnlikely := features.ValueEvidence(&o.Candidate, g.Column(from), g.Column(to)) >= unlikely
	if g.Names().Match(from, to).Strength < spelledOut {
		return isUnlikely && g.Names().IsBlank(from)
	}
	return isUnlikely || o.containment() >= 0.9 && float64(o.Shared) >= leastCoverage*float64(o.ToDistinct)
}
