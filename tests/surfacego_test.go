package tests

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"strings"
	"testing"
)

// goNames lists the exported names of the public packages, with their fields and methods. Each is there once alone,
// and once with its type.
func goNames(t *testing.T) (names []string) {
	output, err := goTool("list", "-export", "-f", `{{if ne .Name "main"}}{{.ImportPath}}={{.Export}}{{end}}`, "./...").Output()
	fatalIf(t, err)
	for _, line := range splitLines(string(output)) {
		path, file, _ := strings.Cut(line, "=")
		if file == "" || strings.Contains(path, "/internal/") {
			continue
		}
		open := func(string) (io.ReadCloser, error) { return os.Open(file) }
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)
		fatalIf(t, err)
		names = append(names, path)
		for _, name := range pkg.Scope().Names() {
			object := pkg.Scope().Lookup(name)
			if !object.Exported() {
				continue
			}
			names = append(names, path+" "+name)
			_, isType := object.(*types.TypeName)
			if !isType {
				names = append(names, path+" "+name+" "+spellGoType(object.Type()))
				continue
			}
			for _, member := range exportedMembers(object.Type()) {
				qualified := path + " " + name + "." + member.Name()
				names = append(names, qualified, qualified+" "+spellGoType(member.Type()))
			}
		}
	}
	return names
}

// exportedMembers lists the methods and fields of a type.
func exportedMembers(named types.Type) (members []types.Object) {
	receiver := named
	if !types.IsInterface(named) {
		receiver = types.NewPointer(named)
	}
	for method := range types.NewMethodSet(receiver).Methods() {
		if method.Obj().Exported() {
			members = append(members, method.Obj())
		}
	}
	structure, isStruct := named.Underlying().(*types.Struct)
	if !isStruct {
		return members
	}
	for field := range structure.Fields() {
		if field.Exported() {
			members = append(members, field)
		}
	}
	return members
}

// spellGoType leaves out the names of a function's parameters and results, which may change.
func spellGoType(of types.Type) string {
	signature, isFunction := of.(*types.Signature)
	if isFunction {
		of = types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	}
	return types.TypeString(of, (*types.Package).Name)
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var variables []*types.Var
	for variable := range tuple.Variables() {
		variables = append(variables, types.NewParam(token.NoPos, nil, "", variable.Type()))
	}
	return types.NewTuple(variables...)
}
